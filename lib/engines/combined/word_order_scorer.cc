#include "engines/combined/word_order_scorer.h"

namespace weft {

std::vector<FeatureInfo> WordOrderScorer::Features() const {
  return {{"WordOrder", "The order in which the source words are translated"}};
}

absl::StatusOr<std::vector<FeatureColumn>> WordOrderScorer::Score(
    const Sentence& source, absl::Span<const Hypothesis> hypotheses, absl::Span<const int> wanted,
    const StopToken& stop) const {
  const JumpTable jumps = jumps_.Predict(source.ids, source.tokens, source_classes_);
  FeatureColumn column;
  for (const Hypothesis& hypothesis : hypotheses) {
    WEFT_RETURN_IF_ERROR(stop.Check());
    const Sentence& target = hypothesis.target;
    const Links links = hypothesis.links.empty()
                            ? aligner_.Align(source.ids, target.ids, source.tokens, target.tokens)
                            : hypothesis.links;
    double total = 0;
    int from = -1;
    for (const int to :
         TargetOrder(source.size(), bilanguage_.Owners(source.ids, target.ids, links))) {
      total += jumps(std::exchange(from, to), to);
    }
    column.values.push_back(total + jumps(from, jumps.size()));
  }
  return std::vector<FeatureColumn>(wanted.size(), column);
}

}  // namespace weft
