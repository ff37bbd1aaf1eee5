#ifndef WEFT_ENGINES_CLASSIFIER_CLASSIFIER_OPTIONS_H_
#define WEFT_ENGINES_CLASSIFIER_CLASSIFIER_OPTIONS_H_

#include <cstdint>

#include "learn/logistic.h"
#include "learn/svm.h"

namespace weft {

// Saved models hold these numbers.
enum class ClassifierKind : int32_t {
  kFrequent = 0,       // Relative frequency, whatever the context.
  kMaxent = 1,         // Logistic regression on the source context.
  kMemm = 2,           // A model for each previous label, which starts from the static one.
  kMaxentDynamic = 3,  // The previous label is a feature.
  kSvm = 4,
  kSvmPoly2 = 5,
};

struct ClassifierOptions {
  int window = 3;  // Source words seen on either side.
  int max_outcomes = 48;
  int max_examples = 20'000;  // Of one source word; more are sampled.
  LogisticOptions maxent;
  SvmOptions svm;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_CLASSIFIER_OPTIONS_H_
