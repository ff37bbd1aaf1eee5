// AdaGrad (Duchi, Hazan and Singer 2011): gradient steps that shorten for each weight with the
// slopes that it has met, so that rare features learn fast and frequent ones settle.

#ifndef WEFT_LEARN_ADAGRAD_H_
#define WEFT_LEARN_ADAGRAD_H_

#include <algorithm>
#include <cmath>

namespace weft {

// One step up the slope. `square` is the weight's sum of squared slopes, and starts above 0.
// kernels.h has the same for a row of weights.
inline void AdaGradStep(float slope, float rate, float& weight, float& square) {
  square += slope * slope;
  weight += rate * slope / std::sqrt(square);
}

// The weight after a step against the penalty l1 |w| + l2 w^2 / 2.
inline float AdaGradShrink(float weight, float square, float rate, float l1, float l2) {
  const float step = rate / std::sqrt(square);
  return std::copysign(std::max(0.0F, std::abs(weight) - step * l1), weight) / (1 + step * l2);
}

}  // namespace weft

#endif  // WEFT_LEARN_ADAGRAD_H_
