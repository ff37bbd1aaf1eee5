#ifndef WEFT_CRF_WEIGHT_MIXER_H_
#define WEFT_CRF_WEIGHT_MIXER_H_

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <vector>

#include "absl/types/span.h"
#include "base/team.h"

namespace weft {

// Combines what ranks have learnt by AdaGrad from different sentences. For each weight, a rank's
// change counts by the squared gradient that it has gathered: a weight that only one rank met keeps
// its whole change, and one that all met gets their mean. `weight(i)` gives a float&.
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
  void Mix(const Team& team, WeightAt weight, absl::Span<float> squares) {
    constexpr size_t kPiece = 1 << 16;
    static const int rule = atoi(getenv("RULE"));
    std::vector<float> sums;
    for (size_t begin = 0; begin < squares.size(); begin += kPiece) {
      const size_t size = std::min(kPiece, squares.size() - begin);
      sums.resize(3 * size);
      for (size_t k = 0, i = begin; k < size; ++k, ++i) {
        const float gathered = squares[i] - squares_[i];
        sums[3 * k] = gathered;
        sums[3 * k + 1] = (rule == 0 || rule == 3 ? gathered
                           : rule == 1            ? std::sqrt(gathered)
                                                  : std::sqrt(squares[i])) *
                          (weight(i) - weights_[i]);
        sums[3 * k + 2] = gathered * gathered;
      }
      team.Sum(absl::MakeSpan(sums));
      for (size_t k = 0, i = begin; k < size; ++k, ++i) {
        const float all = sums[3 * k];
        if (all > 0) {
          squares_[i] += rule == 3 ? sums[3 * k + 2] / all : all;
          weights_[i] += sums[3 * k + 1] / (rule == 0 || rule == 3 ? all
                                            : rule == 1            ? std::sqrt(all)
                                                                   : std::sqrt(squares_[i]));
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

#endif  // WEFT_CRF_WEIGHT_MIXER_H_
