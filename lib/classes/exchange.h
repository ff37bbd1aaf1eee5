#ifndef WEFT_CLASSES_EXCHANGE_H_
#define WEFT_CLASSES_EXCHANGE_H_

#include <cstdint>

#include "classes/class_map.h"
#include "corpus/corpus.h"

namespace weft {

// Class bigram counts are a dense table. Asking for more gives this many, and a warning.
inline constexpr int kMostLearntClasses = 10000;

struct ExchangeOptions {
  int classes = 250;  // Not counting the markers'. At most one per word is made.
  int passes = 12;    // At most, over the vocabulary.
  int threads = 1;    // The result does not depend on it.
  uint64_t seed = 1;
  // How much words that end alike are drawn to the same class. It decides for rare words, whose
  // contexts say little. 0 leaves the likelihood alone.
  double spelling_weight = 1;
  const ClassMap* start = nullptr;  // Over the same vocabulary.
};

// Classes under which a class bigram model gives `corpus` a high likelihood (Brown's objective),
// found by moving each word in turn to the class that suits it best.
ClassMap LearnClasses(const Corpus& corpus, const ExchangeOptions& options);

}  // namespace weft

#endif  // WEFT_CLASSES_EXCHANGE_H_
