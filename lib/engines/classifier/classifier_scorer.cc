#include "engines/classifier/classifier_scorer.h"

namespace weft {

absl::StatusOr<std::vector<FeatureColumn>> ClassifierScorer::Score(
    const Sentence& source, absl::Span<const Hypothesis> hypotheses, absl::Span<const int> wanted,
    const StopToken& stop) const {
  if (wanted.empty()) return std::vector<FeatureColumn>();
  const Bilanguage& bilanguage = classifier_->bilanguage();
  const LabelScores scores = classifier_->Predict(source);
  FeatureColumn column;
  for (const Hypothesis& hypothesis : hypotheses) {
    WEFT_RETURN_IF_ERROR(stop.Check());
    const Sentence& target = hypothesis.target;
    if (source.size() == 0) {
      // No source word can account for the target's.
      column.values.push_back(LabelDistribution::kFloor * static_cast<double>(target.size()));
      column.unreachable.push_back(target.size() > 0);
      continue;
    }
    const Links links =
        hypothesis.links.empty() && target.size() > 0 ? link_(source, target) : hypothesis.links;
    const std::vector<PairId> pairs =
        bilanguage.Pairs(source.ids, target.ids, links, PairOrder::kSource);
    column.values.push_back(scores.Total(pairs));
    column.unreachable.push_back(false);
  }
  return std::vector<FeatureColumn>(wanted.size(), column);
}

}  // namespace weft
