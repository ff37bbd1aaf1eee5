#ifndef WEFT_LEARN_LOGISTIC_H_
#define WEFT_LEARN_LOGISTIC_H_

#include "learn/problem.h"

namespace weft {

struct LogisticOptions {
  // One softmax over the outcomes, in place of a binary classifier for each against the rest.
  bool multiclass = false;
  double l1 = 0.5;
  double l2 = 0.6;
  double bias_l2 = 0.01;
  int sweeps = 4;
};

// Minimises the negative log likelihood + l1 |w| + l2 w^2 / 2 + bias_l2 b^2 / 2 by coordinate
// descent. One pass over a feature's examples serves every outcome. Deterministic.
LinearModel TrainLogistic(const Problem& problem, const LogisticOptions& options);

}  // namespace weft

#endif  // WEFT_LEARN_LOGISTIC_H_
