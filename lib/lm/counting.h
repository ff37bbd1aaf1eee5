#ifndef WEFT_LM_COUNTING_H_
#define WEFT_LM_COUNTING_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "base/progress.h"
#include "corpus/corpus.h"
#include "lm/ngram_table.h"

namespace weft {

// A layer that has counts, and no probabilities yet.
struct CountedLayer : NgramLayer {
  Buffer<uint32_t> count;
  // The n-grams that start with symbol s are [starts[s], starts[s + 1]).
  std::vector<uint32_t> starts;
};
using CountedTable = std::vector<CountedLayer>;

// Counts n-grams in sentences with their markers. `symbols` maps each word to what is counted in
// its place, and keeps the markers' ids; every symbol is below `symbol_count`. Each layer advances
// `progress` by one.
absl::StatusOr<CountedTable> CountNgrams(const Sentences& sentences, WordSpan symbols,
                                         size_t symbol_count, int order, int threads,
                                         Progress& progress);

// Counts each word under every n-gram of `classes` that ends at it, where `classes` is what
// CountNgrams() gave for `symbols`. The contexts of layer i are the n-grams of classes[i].
absl::StatusOr<CountedTable> CountEmissions(const Sentences& sentences, WordSpan symbols,
                                            const CountedTable& classes, int threads,
                                            Progress& progress);

}  // namespace weft

#endif  // WEFT_LM_COUNTING_H_
