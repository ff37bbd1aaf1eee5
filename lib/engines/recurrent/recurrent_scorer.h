#ifndef WEFT_ENGINES_RECURRENT_RECURRENT_SCORER_H_
#define WEFT_ENGINES_RECURRENT_RECURRENT_SCORER_H_

#include <array>
#include <utility>
#include <vector>

#include "decode/scorer.h"
#include "engines/recurrent/network.h"

namespace weft {

// The log probability of a target under each of two networks: the first reads it from left to
// right, and the second from right to left.
class RecurrentScorer final : public Scorer {
 public:
  // Score() also takes this, for the number of target words. A reranker needs it, as the networks
  // charge for each word.
  static constexpr int kLength = 2;

  explicit RecurrentScorer(std::array<RecurrentNetwork, 2> networks)
      : networks_(std::move(networks)) {}

  std::vector<FeatureInfo> Features() const override {
    return {{"Recurrent", "Recurrent model: log p(target | source)"},
            {"RecurrentBackward", "The same, reading the target from right to left"}};
  }

  absl::StatusOr<std::vector<FeatureColumn>> Score(const HypothesisList& list,
                                                   absl::Span<const int> wanted,
                                                   const StopToken& stop) const override;

 private:
  std::array<RecurrentNetwork, 2> networks_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_RECURRENT_SCORER_H_
