#ifndef WEFT_ENGINES_COMBINED_PHRASE_PHRASE_TABLE_H_
#define WEFT_ENGINES_COMBINED_PHRASE_PHRASE_TABLE_H_

#include <array>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/hash.h"
#include "base/storage/array.h"
#include "base/storage/key_index.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"
#include "decode/coverage.h"
#include "text/alignment.h"

namespace weft {

// On either side. A pair's links are one bit each in 64.
inline constexpr int kMaxPhraseLength = 8;

enum PhraseScore : uint8_t {
  kSourceGivenTarget,  // Relative frequencies with Kneser-Ney smoothing.
  kTargetGivenSource,
  kLexicalSourceGivenTarget,  // Word by word, along the links.
  kLexicalTargetGivenSource,
  kModel1SourceGivenTarget,  // Word by word, over all words of the other side.
  kModel1TargetGivenSource,
  kClassSourceGivenTarget,  // Relative frequencies of the phrases' class sequences.
  kClassTargetGivenSource,
  kPhraseScores
};

// A natural log in 16 bits: steps of 1/256, down to -128.
class PackedLog {
 public:
  PackedLog() = default;
  explicit PackedLog(double value);
  float value() const { return static_cast<float>(steps_) / 256; }

 private:
  int16_t steps_ = 0;
};

// The links inside a phrase pair.
class PhraseLinks {
 public:
  void Add(int source, int target) { bits_ |= uint64_t{1} << (source * kMaxPhraseLength + target); }
  bool Has(int source, int target) const {
    return (bits_ >> (source * kMaxPhraseLength + target) & 1) != 0;
  }
  uint64_t bits() const { return bits_; }

  // Adds each link, moved by the two offsets, in order.
  void AppendTo(int source_offset, int target_offset, Links& links) const;

 private:
  uint64_t bits_ = 0;
};

// One translation of a source phrase.
struct PhrasePair {
  PhraseLinks links;  // The commonest in training.
  std::array<PackedLog, kPhraseScores> scores;
  std::array<PackedLog, kOrientations> after_previous;  // Its orientation to the phrase before.
  std::array<PackedLog, kOrientations> before_next;     // That of the next phrase to it.
  uint32_t target_offset = 0;
  uint8_t target_length = 0;
  uint8_t count = 0;  // Up to 255. 0: a lone word's translation, read off a longer pair's links.
  uint8_t unlinked_source = 0;
  uint8_t unlinked_target = 0;
};
static_assert(sizeof(PhrasePair) == 48, "stored, so it must have no padding");

// A phrase's key is built a word at a time, from 0.
inline uint64_t ExtendPhraseKey(uint64_t key, WordId word) { return HashCombine(key, word); }

// Source phrases and their translations. Immutable, mappable, thread-safe and cheap to copy.
class PhraseTable {
 public:
  // The pairs [begin, end), likeliest first.
  struct Range {
    uint32_t begin = 0;
    uint32_t end = 0;
  };

  PhraseTable() = default;

  // The phrase with key keys[i] has the pairs from starts[i] to starts[i + 1].
  PhraseTable(absl::Span<const uint64_t> keys, std::vector<uint32_t> starts,
              std::vector<PhrasePair> pairs, std::vector<WordId> target_words,
              int max_source_length);

  // With the size of the target vocabulary.
  static absl::StatusOr<PhraseTable> Load(const PartReader& part, size_t target_words);
  void Save(const PartWriter& part) const;

  Range Find(uint64_t key) const {
    const uint32_t phrase = index_.Find(key);
    return phrase == KeyIndex::kAbsent ? Range() : Range{starts_[phrase], starts_[phrase + 1]};
  }
  Range Find(WordSpan source) const;
  void Prefetch(uint64_t key) const { index_.Prefetch(key); }

  size_t size() const { return pairs_.size(); }
  const PhrasePair& operator[](uint32_t i) const { return pairs_[i]; }
  WordSpan Target(const PhrasePair& pair) const {
    return target_words_.Slice(pair.target_offset, pair.target_offset + pair.target_length);
  }

  // Whether a pair's target lies inside the table, and its links inside a phrase of this length,
  // which is at most kMaxPhraseLength. Only one that was damaged does not.
  bool Fits(const PhrasePair& pair, int source_length) const;

  int max_source_length() const { return max_source_length_; }

 private:
  KeyIndex index_;
  Array<uint32_t> starts_;
  Array<PhrasePair> pairs_;
  Array<WordId> target_words_;
  int32_t max_source_length_ = 1;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_PHRASE_TABLE_H_
