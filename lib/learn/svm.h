#ifndef WEFT_LEARN_SVM_H_
#define WEFT_LEARN_SVM_H_

#include <vector>

#include "learn/problem.h"

namespace weft {

struct SvmOptions {
  double cost = 0.05;
  int passes = 4;
  // Platt's calibration: makes each score a log odds, so that outcomes can be compared.
  bool calibrate = true;
};

// For each outcome against the rest, minimises (w^2 + b^2) / 2 + cost * (squared hinge loss) by
// dual coordinate descent. Takes no notice of the problem's offsets. Deterministic.
// `emphasis` has each feature's part in the kernel, by which its w^2 is divided.
LinearModel TrainSvm(const Problem& problem, absl::Span<const float> emphasis,
                     const SvmOptions& options);

// The log odds of a decision value is slope * value + intercept.
struct Sigmoid {
  double slope = 0;
  double intercept = 0;
};

struct Decision {
  float value = 0;
  bool positive = false;
};

// The most probable sigmoid for held-out decisions, under a Gaussian prior around `prior`, which
// settles it where the decisions are few or separable.
Sigmoid FitSigmoid(absl::Span<const Decision> decisions, Sigmoid prior);

}  // namespace weft

#endif  // WEFT_LEARN_SVM_H_
