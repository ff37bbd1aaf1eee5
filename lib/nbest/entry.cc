#include "nbest/entry.h"

#include <algorithm>
#include <utility>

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

absl::Status AlignToWords(const JoinedText& source, NBestEntry& entry) {
  Links& links = entry.links;
  if (entry.links_sentence_end) {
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
