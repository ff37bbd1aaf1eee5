#ifndef WEFT_DECODE_SHARED_NGRAMS_H_
#define WEFT_DECODE_SHARED_NGRAMS_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "base/key_numbering.h"

namespace weft {

// Spares an n-gram model the n-grams that sequences have in common, which in an n-best list are
// most. Of each sequence it picks the stretches that hold new n-grams. The caller scores every
// stretch as a sequence of its own, and each word then takes the score of its n-gram from there.
// A stretch opens with the whole history of its first new n-gram, so the scores are the same as
// those of whole sequences. Not thread-safe.
class SharedNgrams {
 public:
  // The positions [begin, end) of a sequence.
  struct Stretch {
    uint32_t begin;
    uint32_t end;
  };

  // `sequences` is about how many will be added.
  SharedNgrams(int order, size_t sequences);

  // Adds a sequence, in which words that may score differently have different symbols. Gives its
  // stretches, which are valid until the next call.
  absl::Span<const Stretch> Add(absl::Span<const uint64_t> symbols);

  // Appends each sequence's sum. score(i) is that of word i of all the stretches, end to end.
  template <typename Score>
  void AppendTotals(Score score, std::vector<double>& totals) const {
    size_t word = 0;
    for (const size_t end : ends_) {
      double total = 0;
      for (; word < end; ++word) total += score(word_places_[word]);
      totals.push_back(total);
    }
  }

 private:
  // Puts the n-gram that ends at `position` into a stretch.
  void Cover(uint32_t position);

  uint32_t order_;
  // The factor in the rolling hash of the word that has just left an n-gram.
  uint64_t oldest_factor_ = 1;
  KeyNumbering ngrams_;
  std::vector<uint32_t> ngram_places_;  // Where each n-gram's last word is in the stretches.
  std::vector<uint32_t> word_places_;   // For each word of each sequence, the place of its n-gram.
  std::vector<size_t> ends_;
  uint32_t stretched_ = 0;  // The words in all stretches.
  std::vector<Stretch> stretches_;
  std::vector<uint64_t> hashes_;
};

}  // namespace weft

#endif  // WEFT_DECODE_SHARED_NGRAMS_H_
