#include "engines/combined/word_order_scorer.h"

namespace weft {

std::vector<FeatureInfo> WordOrderScorer::Features() const {
  return {{"WordOrder", "The order in which the source words are translated"}};
}

absl::StatusOr<std::vector<FeatureColumn>> WordOrderScorer::Score(const HypothesisList& list,
                                                                  absl::Span<const int> wanted,
                                                                  const StopToken& stop) const {
  const JumpTable jumps = jumps_.Predict(list.source().ids, list.source().tokens, source_classes_);
  FeatureColumn column;
  for (size_t i = 0; i < list.size(); ++i) {
    WEFT_RETURN_IF_ERROR(stop.Check());
    double total = 0;
    int from = -1;
    for (const int to : list.LabellingOf(i, bilanguage_, align_).order) {
      total += jumps(std::exchange(from, to), to);
    }
    column.values.push_back(total + jumps(from, jumps.size()));
  }
  return std::vector<FeatureColumn>(wanted.size(), column);
}

}  // namespace weft
