#include "decode/rescorer.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"

namespace weft {

absl::StatusOr<Rescorer> Rescorer::Create(absl::Span<const std::shared_ptr<const Scorer>> scorers,
                                          absl::Span<const std::string> names,
                                          absl::Span<const NamedValues> weights) {
  Rescorer rescorer;
  std::vector<std::string> offered;
  std::vector<std::pair<size_t, int>> places;  // Of each offered feature: scorer, then index.
  std::vector<std::string> chosen(names.begin(), names.end());
  for (const auto& scorer : scorers) {
    int index = 0;
    for (FeatureInfo& feature : scorer->Features()) {
      const auto weighs_it = [&](const NamedValues& weight) { return weight.name == feature.name; };
      if (names.empty() &&
          (feature.by_default || std::any_of(weights.begin(), weights.end(), weighs_it))) {
        chosen.push_back(feature.name);
      }
      offered.push_back(std::move(feature.name));
      places.emplace_back(rescorer.calls_.size(), index++);
    }
    rescorer.calls_.push_back({scorer, {}, {}});
  }
  for (std::string& name : chosen) {
    if (std::count(rescorer.names_.begin(), rescorer.names_.end(), name) != 0) continue;
    const auto found = std::find(offered.begin(), offered.end(), name);
    if (found == offered.end()) {
      return absl::NotFoundError(absl::StrCat("this model has no feature ", Quote(name),
                                              "; it has: ", absl::StrJoin(offered, ", ")));
    }
    const auto [scorer, index] = places[found - offered.begin()];
    rescorer.calls_[scorer].wanted.push_back(index);
    rescorer.calls_[scorer].columns.push_back(rescorer.names_.size());
    rescorer.names_.push_back(std::move(name));
  }
  return rescorer;
}

absl::StatusOr<std::vector<FeatureColumn>> Rescorer::Score(const Sentence& source,
                                                           absl::Span<const Hypothesis> hypotheses,
                                                           const StopToken& stop) const {
  std::vector<FeatureColumn> columns(names_.size());
  const HypothesisList list(source, hypotheses);
  for (const Call& call : calls_) {
    if (call.wanted.empty() || hypotheses.empty()) continue;
    WEFT_RETURN_IF_ERROR(stop.Check());
    WEFT_ASSIGN_OR_RETURN(auto scored, call.scorer->Score(list, call.wanted, stop));
    for (size_t i = 0; i < scored.size(); ++i) columns[call.columns[i]] = std::move(scored[i]);
  }
  return columns;
}

}  // namespace weft
