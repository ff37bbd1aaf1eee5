#ifndef WEFT_ENGINES_CLASSIFIER_CLASSIFIER_OPTIONS_H_
#define WEFT_ENGINES_CLASSIFIER_CLASSIFIER_OPTIONS_H_

#include <cstdint>
#include <optional>
#include <string>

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
  int context = 3;              // Source words seen on either side.
  int labels = 48;              // Told apart for one source word; rarer ones are pooled.
  int examples = 20'000;        // Of one source word; more are sampled.
  int passes = 4;               // Of either optimiser.
  std::optional<double> prune;  // Smaller weights are dropped. In log odds.
  LogisticOptions maxent;
  SvmOptions svm;
  // The engine's defaults. What is "auto" or unset is chosen on the dev set.
  std::string reordering = "auto";  // Or "none" or "output".
  std::optional<int> window;
  std::string metric = "word-accuracy";  // Or "bleu".
};

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_CLASSIFIER_OPTIONS_H_
