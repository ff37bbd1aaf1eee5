#ifndef WEFT_LM_NGRAM_TABLE_H_
#define WEFT_LM_NGRAM_TABLE_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "base/memory/buffer.h"
#include "base/parallel/threads.h"
#include "text/vocabulary.h"

namespace weft {

// The n-grams of one length, sorted by context and then by last word.
struct NgramLayer {
  size_t contexts() const { return begin.size() - 1; }
  size_t size() const { return word.size(); }

  // By context. Its n-grams are [begin[i], begin[i + 1]).
  Buffer<uint32_t> begin;
  Buffer<float> backoff;

  // By n-gram. `suffix` is its position in the layer below, once its first word is dropped.
  Buffer<WordId> word;
  Buffer<uint32_t> suffix;
  Buffer<float> log10;
};

// A backoff model on its way from the estimator or an ARPA file to an NgramModel. Layer 0 has the
// empty context and every id; the contexts of each later layer are the n-grams of the one below.
using NgramTable = std::vector<NgramLayer>;

// Calls body(begin, end) on ranges that cover [0, count), in parallel.
inline void ParallelRanges(size_t count, int threads,
                           absl::FunctionRef<void(size_t begin, size_t end)> body) {
  constexpr size_t kRange = 1 << 14;
  const size_t ranges = (count + kRange - 1) / kRange;
  ParallelFor(ranges, threads,
              [&](size_t i, int) { body(i * kRange, std::min(count, (i + 1) * kRange)); });
}

}  // namespace weft

#endif  // WEFT_LM_NGRAM_TABLE_H_
