#ifndef WEFT_LEARN_LBFGS_H_
#define WEFT_LEARN_LBFGS_H_

#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/types/span.h"

namespace weft {

// Returns the loss at `weights`, and adds its gradient to `gradient`.
using TuningLoss =
    absl::FunctionRef<double(absl::Span<const double> weights, absl::Span<double> gradient)>;

// Minimises, by L-BFGS, the loss plus l2 / 2 times the squared distance from `prior`. Distance is
// measured in each dimension's `unit`; one whose unit is 0 does not move.
std::vector<double> MinimizeNear(absl::Span<const double> prior, absl::Span<const double> unit,
                                 double l2, TuningLoss loss);

}  // namespace weft

#endif  // WEFT_LEARN_LBFGS_H_
