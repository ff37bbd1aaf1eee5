#include "engines/classifier/classifier_scorer.h"

namespace weft {

absl::StatusOr<std::vector<FeatureColumn>> ClassifierScorer::Score(const HypothesisList& list,
                                                                   absl::Span<const int> wanted,
                                                                   const StopToken& stop) const {
  if (wanted.empty()) return std::vector<FeatureColumn>();
  const Sentence& source = list.source();
  const LabelScores scores = classifier_->Predict(source);
  FeatureColumn column;
  for (size_t i = 0; i < list.size(); ++i) {
    WEFT_RETURN_IF_ERROR(stop.Check());
    const Sentence& target = list[i].target;
    if (source.size() == 0) {
      // No source word can account for the target's.
      column.values.push_back(LabelDistribution::kFloor * static_cast<double>(target.size()));
      column.unreachable.push_back(target.size() > 0);
      continue;
    }
    column.values.push_back(
        scores.Total(list.LabellingOf(i, classifier_->bilanguage(), link_).pairs));
    column.unreachable.push_back(false);
  }
  return std::vector<FeatureColumn>(wanted.size(), column);
}

}  // namespace weft
