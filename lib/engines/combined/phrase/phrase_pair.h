#ifndef WEFT_ENGINES_COMBINED_PHRASE_PHRASE_PAIR_H_
#define WEFT_ENGINES_COMBINED_PHRASE_PHRASE_PAIR_H_

#include <array>
#include <cstdint>
#include <numeric>

#include "absl/types/span.h"
#include "base/hash.h"
#include "bilanguage/bilanguage.h"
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
  PhraseLinks() = default;
  explicit PhraseLinks(uint64_t bits) : bits_(bits) {}

  void Add(int source, int target) { bits_ |= uint64_t{1} << (source * kMaxPhraseLength + target); }
  bool Has(int source, int target) const {
    return (bits_ >> (source * kMaxPhraseLength + target) & 1) != 0;
  }
  uint64_t bits() const { return bits_; }
  // A bit for each target word that this source word is linked to.
  uint8_t Row(int source) const { return bits_ >> (source * kMaxPhraseLength); }

  // Adds each link, moved by the two offsets, in order.
  void AppendTo(int source_offset, int target_offset, Links& links) const;

 private:
  uint64_t bits_ = 0;
};

// The n-gram models that the search carries a state for, in the order of their features.
enum SearchLm : int { kWordLm, kClassLm, kPairLm, kSearchLms };

// One translation of a source phrase, with all that can be known of it before a sentence is.
struct PhrasePair {
  WordSpan Target() const { return {target.data(), target_length}; }

  // Sets `unlinked_source` and `unlinked_target` from the links.
  void CountUnlinked(int source_length);

  // Whether the links, the order and the target's ids lie inside their ranges.
  bool IsSound(int source_length, size_t target_words) const;

  PhraseLinks links;  // The links that the pair most often had in training.
  std::array<PackedLog, kPhraseScores> scores;
  // Log probabilities of its orientation to the phrase before it.
  std::array<PackedLog, kOrientations> after_previous;
  // Log probabilities of the next phrase's orientation to it.
  std::array<PackedLog, kOrientations> before_next;
  std::array<PackedLog, kSearchLms> lm_estimates;  // Each LM's score of the pair, with no history.
  uint8_t target_length = 0;
  // How often training saw it, up to kMostCounted. It is 0 for a single word's translation that
  // was only read off the links of a longer pair.
  uint8_t count = 0;
  uint8_t unlinked_source = 0;
  uint8_t unlinked_target = 0;
  std::array<WordId, kMaxPhraseLength> target = {};
  // The source positions in the order in which they are translated, and the bilanguage's pair of
  // each.
  std::array<uint8_t, kMaxPhraseLength> order = {};
  std::array<PairId, kMaxPhraseLength> word_pairs = {};

  static constexpr uint32_t kMostCounted = 15;
};

// A phrase's key is built a word at a time, from 0.
inline uint64_t ExtendPhraseKey(uint64_t key, WordId word) { return HashCombine(key, word); }
inline uint64_t PhraseKey(WordSpan words) {
  return std::accumulate(words.begin(), words.end(), uint64_t{0}, ExtendPhraseKey);
}

// For each word of a source phrase, the id of its first pair in the bilanguage.
using FirstPairs = absl::Span<const PairId>;

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_PHRASE_PAIR_H_
