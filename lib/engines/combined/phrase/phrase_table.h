#ifndef WEFT_ENGINES_COMBINED_PHRASE_PHRASE_TABLE_H_
#define WEFT_ENGINES_COMBINED_PHRASE_PHRASE_TABLE_H_

#include <cstdint>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "base/storage/record_table.h"
#include "engines/combined/phrase/phrase_pair.h"

namespace weft {

// Source phrases and their translations, in about 30 bytes a pair. Immutable, mappable, thread-safe
// and cheap to copy. A source phrase's pairs lie end to end, each as:
//
// - a byte: the target's length, and the count above it;
// - 19 logs: scores, orientations and LM estimates, in a byte each, or two if not quantised;
// - for each source word, a byte of links and a varint of its turn's position and word pair. That
//   is given by its rank among the word's pairs, or 0 if unknown;
// - for each target word, a varint.
class PhraseTable {
 public:
  class Builder {
   public:
    Builder(int max_source_length, bool quantize)
        : max_source_length_(max_source_length), quantize_(quantize) {}

    // Appends a pair's bytes. Thread-safe.
    void Encode(const PhrasePair& pair, FirstPairs source, std::string& bytes) const;

    // A source phrase, and the bytes of its pairs.
    void Add(uint64_t key, absl::string_view bytes);

    PhraseTable Build(size_t target_words) &&;

   private:
    int max_source_length_;
    bool quantize_;
    RecordTable::Builder records_;
  };

  // `target_words` is the size of the target vocabulary.
  static absl::StatusOr<PhraseTable> Load(const PartReader& part, size_t target_words);
  void Save(const PartWriter& part) const;

  // Gives `take` the pairs of the phrase that has this key and these words, likeliest first, until
  // it returns false. Each pair is checked with IsSound() here: a phrase is known only by its hash,
  // so Load() does not know its length.
  void Find(uint64_t key, FirstPairs source, absl::FunctionRef<bool(const PhrasePair&)> take) const;

  // Starts to fetch what Find() reads first.
  void Prefetch(uint64_t key) const { records_.PrefetchBucket(key); }
  int max_source_length() const { return max_source_length_; }

 private:
  RecordTable records_;
  int32_t max_source_length_ = 1;
  uint8_t quantized_ = 0;
  size_t target_words_ = 0;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_PHRASE_TABLE_H_
