#ifndef WEFT_ENGINES_CLASSIFIER_CLASSIFIER_OPTIONS_H_
#define WEFT_ENGINES_CLASSIFIER_CLASSIFIER_OPTIONS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "learn/logistic.h"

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
  int labels = 48;              // A source word has this many labels; rarer ones are pooled.
  int examples = 20'000;        // A source word with more training examples is sampled.
  std::optional<double> prune;  // Weights under this, in log odds, are dropped.
  LogisticOptions maxent;
  // The engine's defaults. What is "auto" or unset is chosen on the dev set.
  std::string reordering = "auto";  // Or "none" or "output".
  std::optional<int> window;
  std::string metric = "word-accuracy";  // Or "bleu".
};

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_CLASSIFIER_OPTIONS_H_
