#ifndef WEFT_LM_EMISSIONS_H_
#define WEFT_LM_EMISSIONS_H_

#include <cstdint>
#include <cstring>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/memory/buffer.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "lm/short_log.h"
#include "text/vocabulary.h"

namespace weft {

struct ClassTables;

// The probability of a word, given the class n-gram that ends in its class. Immutable, mappable,
// thread-safe and cheap to copy.
class Emissions {
 public:
  // `ids` is what NgramModel::Compile() gave for the transitions; it may be empty if the emissions
  // have one layer. `quantize` rounds the log10s that have a context, as NgramLayout::kQuantized
  // does.
  static absl::StatusOr<Emissions> Build(const ClassTables& tables,
                                         const std::vector<Buffer<uint32_t>>& ids, bool quantize,
                                         int threads);
  static absl::StatusOr<Emissions> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  size_t vocabulary_size() const { return in_class_.size(); }
  size_t class_count() const { return unseen_.size(); }
  size_t ngram_limit() const { return blocks_by_ngram_.size(); }

  // Given the class alone. A word outside the vocabulary is as likely as its class's rarest.
  float InClass(WordId word) const { return in_class_[word]; }
  float Unseen(uint32_t word_class) const { return unseen_[word_class]; }

  // Given the transition whose NgramScore::ngram is `ngram`.
  float InContext(uint32_t ngram, WordId word) const {
    return quantized_ ? Walk<true>(ngram, word) : Walk<false>(ngram, word);
  }

  // The two fetches that InContext() starts with, the second of which reads the first.
  void PrefetchNgram(uint32_t ngram) const { __builtin_prefetch(&blocks_by_ngram_[ngram]); }
  void PrefetchBlock(uint32_t ngram) const {
    __builtin_prefetch(blocks_.data() + blocks_by_ngram_[ngram]);
  }

 private:
  // A block is a cell for its size, its backoff and the next shorter context's block, then its
  // sorted words, and then their log10s. Quantised, the backoff is a ShortLog below the size, and
  // each log10 one below its word. Block 0 stands for InClass().
  static constexpr size_t CellsOf(size_t words, bool quantized) {
    return quantized ? 2 + words : 3 + 2 * words;
  }

  template <bool kQuantized>
  float Walk(uint32_t ngram, WordId word) const {
    constexpr int kShift = kQuantized ? ShortLog::kBits : 0;
    constexpr size_t kHead = CellsOf(0, kQuantized);
    float log10 = 0;
    // A block lies before the one that leads to it. That is checked here, so that Load() need
    // not scan every block.
    size_t end = blocks_.size();
    for (size_t at = blocks_by_ngram_[ngram]; at != 0 && at + kHead < end;
         end = at, at = blocks_[at + kHead - 1]) {
      const uint32_t size = blocks_[at] >> kShift;
      if (at + CellsOf(size, kQuantized) > end) break;
      const uint32_t* found = &blocks_[at + kHead];
      for (uint32_t count = size; count > 1; count -= count / 2) {
        found += found[count / 2] >> kShift <= word ? count / 2 : 0;
      }
      if (*found >> kShift == word)
        return log10 + (kQuantized ? ShortLog::Decode(*found) : AsFloat(found[size]));
      log10 += kQuantized ? ShortLog::Decode(blocks_[at]) : AsFloat(blocks_[at + 1]);
    }
    return log10 + in_class_[word];
  }

  static float AsFloat(uint32_t bits) {
    float value = 0;
    std::memcpy(&value, &bits, sizeof value);
    return value;
  }

  absl::Status BuildBlocks(const ClassTables& tables, const std::vector<Buffer<uint32_t>>& ids,
                           int threads);

  Array<float> in_class_;
  Array<float> unseen_;
  Array<uint32_t> blocks_by_ngram_;
  Array<uint32_t> blocks_;
  bool quantized_ = false;
};

}  // namespace weft

#endif  // WEFT_LM_EMISSIONS_H_
