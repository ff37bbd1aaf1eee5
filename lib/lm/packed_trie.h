#ifndef WEFT_LM_PACKED_TRIE_H_
#define WEFT_LM_PACKED_TRIE_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"
#include "lm/ngram_state.h"
#include "lm/ngram_table.h"

namespace weft {

// NgramModel's compact layout; see there for the contracts.
//
// It is the table itself with every integer cut to the bits it needs. Words are not stored: a
// context's n-grams are also sorted by suffix, so a search goes from the unigram upwards and looks
// for the n-gram that it has just found. Scores that take few values are indices into a list.
class PackedTrie {
 public:
  static absl::StatusOr<PackedTrie> Build(const NgramTable& table);
  static absl::StatusOr<PackedTrie> Load(const PartReader& part, absl::Span<const uint64_t> counts);
  void Save(const PartWriter& part) const;

  NgramScore Score(NgramState state, WordId word) const;
  void ScoreBatch(NgramState start, WordSpan words, absl::Span<const uint32_t> ends,
                  absl::Span<NgramScore> scores) const;
  std::vector<NgramArc> Arcs(NgramState state) const;
  NgramBackoff Backoff(NgramState state) const;
  int Length(NgramState state) const;

 private:
  class Column {
   public:
    static Column Build(size_t size, absl::FunctionRef<uint32_t(size_t)> value);
    // Values are read as below `limit` whatever the part holds, so Load() need not scan them.
    static absl::StatusOr<Column> Load(const PartReader& part, size_t size, uint64_t limit);
    void Save(const PartWriter& part) const;

    uint32_t operator[](size_t i) const { return std::min(AtBit(i * bits_), largest_); }

    // Among `count` ascending values from `first` on, at least one: the position of the last that
    // is at most `value`, or else `first`.
    uint32_t Search(uint32_t first, uint32_t count, uint32_t value) const;

    // Starts to fetch what Search() reads first.
    void PrefetchSearch(uint32_t first, uint32_t count) const;

    void Prefetch(size_t i) const { __builtin_prefetch(bytes_.data() + i * bits_ / 8); }

   private:
    uint64_t AtBit(size_t bit) const {
      uint64_t word = 0;
      std::memcpy(&word, bytes_.data() + bit / 8, sizeof word);
      return (word >> (bit % 8)) & ((uint64_t{1} << bits_) - 1);
    }

    Array<char> bytes_;
    uint32_t bits_ = 0;
    uint64_t largest_ = UINT32_MAX;
  };

  struct Layer {
    float Log10(uint32_t ngram) const { return log10[coded ? log10_code[ngram] : ngram]; }

    Column begin;
    Column backoff;
    Array<float> backoff_values;
    Column suffix;
    Array<float> log10;  // By code if `coded`, and else by n-gram.
    Column log10_code;
    bool coded = false;
    uint64_t size = 0;
    uint64_t first_state = 0;  // A state is this plus the position of its context.
  };

  // The n-grams that end at some word, by layer.
  struct Match {
    std::array<uint32_t, kMaxNgramOrder> ngrams;
    int length;
  };

  void PrefetchNgram(size_t layer, uint32_t ngram) const;
  Match MatchOf(NgramState state) const;
  NgramScore ScoreOf(const Match& before, const Match& match) const;
  // Extends matches[i], whose history is histories[i], by the n-gram of this layer if there is one.
  void ExtendMatches(int layer, absl::Span<const Match* const> histories,
                     absl::Span<Match> matches) const;

  absl::Status NumberStates();
  float BackoffOf(int length, uint32_t context) const;

  // The state for the longest end of this context that can change a score.
  NgramState StateFor(int length, uint32_t context) const;
  NgramState StateAfter(int layer, uint32_t ngram) const;

  std::vector<Layer> layers_;
};

}  // namespace weft

#endif  // WEFT_LM_PACKED_TRIE_H_
