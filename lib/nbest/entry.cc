#include "nbest/entry.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "base/status.h"

namespace weft {

std::vector<NamedValues> ImpliedFeatures(const NBestEntry& entry) {
  std::vector<NamedValues> implied;
  if (entry.total && FindNamedValues(entry.features, kTotalFeature) == nullptr) {
    implied.push_back({std::string(kTotalFeature), {*entry.total}});
  }
  if (entry.hidden_penalty) {
    implied.push_back({std::string(kUnknownWordFeature), {*entry.hidden_penalty}});
  }
  return implied;
}

absl::Status CheckWeightsFit(const NBestEntry& entry, absl::Span<const std::string> added,
                             absl::Span<const NamedValues> weights) {
  // In this style a feature whose value is 0 may be left out, as a sparse one may in any.
  const bool all_sparse = entry.layout.style == LabelStyle::kAttached;
  bool any_fits = false;
  for (const NamedValues& weight : weights) {
    const bool present = FindNamedValues(entry.features, weight.name) != nullptr ||
                         std::find(added.begin(), added.end(), weight.name) != added.end() ||
                         (weight.name == kTotalFeature && entry.total);
    const bool sparse = all_sparse || absl::StrContains(weight.name, '_');
    if (!present && !sparse && weight.name != kUnknownWordFeature) {
      return absl::InvalidArgumentError(absl::StrCat("there is a weight for ", Quote(weight.name),
                                                     ", but no such feature in the list",
                                                     added.empty() ? "" : " or the model"));
    }
    any_fits = any_fits || present;
  }
  std::vector<std::string> unweighted;
  for (const NamedValues& feature : entry.features) {
    if (FindNamedValues(weights, feature.name) != nullptr) continue;
    if (!any_fits || !(all_sparse || absl::StrContains(feature.name, '_'))) {
      unweighted.push_back(Quote(feature.name));
    }
  }
  if (!unweighted.empty()) {
    LogWarning(absl::StrCat("these features of the list have no weight, and count for nothing: ",
                            absl::StrJoin(unweighted, ", ")));
  }
  return absl::OkStatus();
}

absl::Status AlignToWords(const JoinedText& source, NBestEntry& entry) {
  Links& links = entry.links;
  if (entry.attention_links) {
    const auto at_end = [&](Link link) {
      return static_cast<size_t>(link.source) == source.tokens ||
             static_cast<size_t>(link.target) == entry.target.tokens;
    };
    links.erase(std::remove_if(links.begin(), links.end(), at_end), links.end());
  }
  WEFT_RETURN_IF_ERROR(CheckLinks(links, source.tokens, entry.target.tokens));
  WEFT_RETURN_IF_ERROR(CheckSegmentation(entry.segmentation, source.tokens, entry.target.tokens));
  links = LinksOfWords(std::move(links), source, entry.target);
  entry.segmentation = SegmentationOfWords(std::move(entry.segmentation), source, entry.target);
  return absl::OkStatus();
}

}  // namespace weft
