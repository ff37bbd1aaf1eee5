#ifndef WEFT_ENGINES_COMBINED_PHRASE_PACKED_PHRASES_H_
#define WEFT_ENGINES_COMBINED_PHRASE_PACKED_PHRASES_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "base/storage/array.h"
#include "base/storage/short_key_index.h"
#include "engines/combined/phrase/phrase_table.h"

namespace weft {

// A phrase table in about 33 bytes a pair. A source phrase's pairs lie end to end, each as:
//
//   a byte               the target's length, and the count above it
//   19 logs              scores, orientations and LM estimates; a byte each, or two if not
//   quantised for each source word a byte of links, and a varint of its turn's word pair and
//   position for each target word a varint
class PackedPhrases final : public PhraseTable {
 public:
  class Builder {
   public:
    Builder(int max_source_length, bool quantize)
        : max_source_length_(max_source_length), quantize_(quantize) {}

    // Appends a pair's bytes. Thread-safe.
    void Encode(const PhrasePair& pair, int source_length, std::string& bytes) const;

    // A source phrase, and the bytes of its pairs.
    void Add(uint64_t key, absl::string_view bytes);

    PackedPhrases Build(size_t target_words) &&;

   private:
    int max_source_length_;
    bool quantize_;
    std::vector<uint64_t> keys_;
    std::vector<uint64_t> starts_ = {0};
    std::vector<uint8_t> bytes_;
  };

  // With the size of the target vocabulary.
  static absl::StatusOr<PackedPhrases> Load(const PartReader& part, size_t target_words);
  void Save(const PartWriter& part) const;

  void Find(uint64_t key, int source_length,
            absl::FunctionRef<bool(const PhrasePair&)> take) const override;
  void Prefetch(uint64_t key) const override { index_.Prefetch(key); }
  int max_source_length() const override { return max_source_length_; }

 private:
  ShortKeyIndex index_;
  Array<uint64_t> starts_;
  Array<uint8_t> bytes_;  // Padded, so that reading one pair never leaves them.
  int32_t max_source_length_ = 1;
  uint8_t quantized_ = 0;
  size_t target_words_ = 0;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_PACKED_PHRASES_H_
