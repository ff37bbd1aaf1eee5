#ifndef WEFT_METRICS_NGRAM_COUNTS_H_
#define WEFT_METRICS_NGRAM_COUNTS_H_

#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/types/span.h"

namespace weft {

// A word or a character, as a number that is equal only for equal items.
using Symbol = uint64_t;

// The n-grams of one or more references, each with its highest count in any of them.
class NgramCounts {
 public:
  explicit NgramCounts(size_t max_order) : max_order_(max_order) {}

  void AddReference(absl::Span<const Symbol> reference);

  // Adds to matches[n - 1] the n-grams of `hypothesis` that are here, each at most as often as it
  // is here. Thread-safe.
  void CountMatches(absl::Span<const Symbol> hypothesis, absl::Span<double> matches) const;

 private:
  size_t max_order_;
  absl::flat_hash_map<uint64_t, uint32_t> positions_;  // In counts_, by the n-gram's hash.
  std::vector<uint32_t> counts_;
};

// How many n-grams of this order a sequence of `length` items has.
inline double NgramTotal(size_t length, size_t order) {
  return length < order ? 0 : static_cast<double>(length - order + 1);
}

}  // namespace weft

#endif  // WEFT_METRICS_NGRAM_COUNTS_H_
