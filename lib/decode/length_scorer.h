#ifndef WEFT_DECODE_LENGTH_SCORER_H_
#define WEFT_DECODE_LENGTH_SCORER_H_

#include <vector>

#include "decode/scorer.h"

namespace weft {

// Many lists have no word penalty of their own, and tuning needs one to set the output's length.
class LengthScorer final : public Scorer {
 public:
  std::vector<FeatureInfo> Features() const override {
    return {{"Length", "The number of target tokens"}};
  }

  absl::StatusOr<std::vector<FeatureColumn>> Score(const HypothesisList& list,
                                                   absl::Span<const int> wanted,
                                                   const StopToken& /*stop*/) const override {
    FeatureColumn column;
    for (const Hypothesis& hypothesis : list) {
      column.values.push_back(static_cast<double>(hypothesis.target.size()));
    }
    return std::vector<FeatureColumn>(wanted.size(), column);
  }
};

}  // namespace weft

#endif  // WEFT_DECODE_LENGTH_SCORER_H_
