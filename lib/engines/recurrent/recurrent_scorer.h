#ifndef WEFT_ENGINES_RECURRENT_RECURRENT_SCORER_H_
#define WEFT_ENGINES_RECURRENT_RECURRENT_SCORER_H_

#include <memory>
#include <utility>
#include <vector>

#include "decode/prefix_scorer.h"
#include "decode/scorer.h"
#include "engines/recurrent/network.h"

namespace weft {

// The log probability of a target under one network.
class RecurrentScorer final : public Scorer {
 public:
  RecurrentScorer(FeatureInfo feature, RecurrentNetwork network, bool backward)
      : feature_(std::move(feature)), network_(std::move(network)), backward_(backward) {}

  std::vector<FeatureInfo> Features() const override { return {feature_}; }

  absl::StatusOr<std::vector<FeatureColumn>> Score(const HypothesisList& list,
                                                   absl::Span<const int> wanted,
                                                   const StopToken& stop) const override;

  // This must outlive the result.
  std::unique_ptr<PrefixScorer> Read(const Sentence& source) const;

 private:
  FeatureInfo feature_;
  RecurrentNetwork network_;
  bool backward_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_RECURRENT_SCORER_H_
