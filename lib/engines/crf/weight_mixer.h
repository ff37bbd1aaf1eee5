#ifndef WEFT_ENGINES_CRF_WEIGHT_MIXER_H_
#define WEFT_ENGINES_CRF_WEIGHT_MIXER_H_

#include <algorithm>
#include <vector>

#include "absl/types/span.h"
#include "base/parallel/communicator.h"

namespace weft {

// Combines what ranks have learnt by AdaGrad from different sentences. For each weight, a rank's
// change counts by the squared gradient that it has gathered: a weight that only one rank met keeps
// its whole change, and one that all met gets their mean, so no number of ranks can overshoot. The
// squares are averaged likewise; their sum would shorten the steps faster than the weights learn.
// `weight(i)` gives a float&.
class WeightMixer {
 public:
  // Notes the state that all ranks have in common.
  template <typename WeightAt>
  void Start(WeightAt weight, absl::Span<const float> squares) {
    squares_.assign(squares.begin(), squares.end());
    weights_.resize(squares.size());
    for (size_t i = 0; i < weights_.size(); ++i) weights_[i] = weight(i);
  }

  // Gives every rank the same state again. Collective.
  template <typename WeightAt>
  void Mix(const Communicator& comm, WeightAt weight, absl::Span<float> squares) {
    constexpr size_t kPiece = 1 << 20;
    std::vector<float> sums;
    for (size_t begin = 0; begin < squares.size(); begin += kPiece) {
      const size_t size = std::min(kPiece, squares.size() - begin);
      sums.resize(3 * size);
      for (size_t k = 0, i = begin; k < size; ++k, ++i) {
        const float gathered = squares[i] - squares_[i];
        sums[3 * k] = gathered;
        sums[3 * k + 1] = gathered * (weight(i) - weights_[i]);
        sums[3 * k + 2] = gathered * gathered;
      }
      comm.AllReduce(absl::MakeSpan(sums));
      for (size_t k = 0, i = begin; k < size; ++k, ++i) {
        if (const float all = sums[3 * k]; all > 0) {
          weights_[i] += sums[3 * k + 1] / all;
          squares_[i] += sums[3 * k + 2] / all;
        }
        weight(i) = weights_[i];
        squares[i] = squares_[i];
      }
    }
  }

 private:
  std::vector<float> weights_;
  std::vector<float> squares_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_WEIGHT_MIXER_H_
