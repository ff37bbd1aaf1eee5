#ifndef WEFT_LM_NGRAM_AUTOMATON_H_
#define WEFT_LM_NGRAM_AUTOMATON_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/memory/buffer.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"
#include "lm/ngram_state.h"

namespace weft {

struct NgramLayer;

// NgramModel's fast layout; see there for the contracts.
//
// It is one array of 12-byte slots. A state is the index of a header slot, which holds its backoff
// step and is followed by its arcs, so most states are a single cache line. Arcs are sorted by a
// reversible hash of their word, and a header's key is above any arc's, so a search is "skip the
// smaller keys". A state with many arcs spreads them out, and the search starts where the key's
// size suggests. The empty state's arcs are in order of id.
class NgramAutomaton {
 public:
  static absl::StatusOr<NgramAutomaton> Build(const std::vector<NgramLayer>& table, int threads,
                                              std::vector<Buffer<uint32_t>>* ids);
  static absl::StatusOr<NgramAutomaton> Load(const PartReader& part, uint64_t vocabulary_size);
  void Save(const PartWriter& part) const;

  [[gnu::always_inline]] NgramScore Score(NgramState state, WordId word) const {
    word = Known(word);
    const uint32_t key = KeyOf(word);
    float log10 = 0;
    while (state != kEmptyState) {
      const Slot& header = slots_[state];
      uint32_t at = Inside(state + 1 + Home(key, header.key & kSpreadMask));
      while (slots_[at].key < key) ++at;
      if (slots_[at].key == key) {
        return {log10 + slots_[at].log10, Inside(slots_[at].next), LengthOf(header) + 1, at};
      }
      log10 += header.log10;
      state = Backoff(state).next;
    }
    return {log10 + slots_[word + 1].log10, Inside(slots_[word + 1].next), 1, word + 1};
  }

  void Prefetch(NgramState state, WordId word) const {
    __builtin_prefetch(&slots_[FirstSlot(state, Known(word))]);
  }
  void PrefetchState(NgramState state) const {
    __builtin_prefetch(&slots_[state]);
    __builtin_prefetch(&slots_[state + 1].next + 1);  // The key that follows its first arc.
  }

  void ScoreBatch(NgramState start, WordSpan words, absl::Span<const uint32_t> ends,
                  absl::Span<NgramScore> scores) const;

  std::vector<NgramArc> Arcs(NgramState state) const;
  NgramBackoff Backoff(NgramState state) const {
    return {slots_[state].log10, std::min(slots_[state].next, state - 1)};
  }
  int Length(NgramState state) const { return LengthOf(slots_[state]); }
  uint32_t NgramLimit() const;

 private:
  class Builder;

  // A header's key is kHeader, the state's length and its spread. Its other fields are the backoff.
  struct Slot {
    uint32_t key;
    float log10;
    NgramState next;
  };
  static constexpr uint32_t kHeader = 1U << 31;
  static constexpr uint32_t kGap = kHeader - 1;  // The key of an unused slot.
  static constexpr int kSpreadBits = 27;
  static constexpr uint32_t kSpreadMask = (1U << kSpreadBits) - 1;
  static constexpr uint32_t kMaxWords = 1U << 26;

  // 2^31 over the golden ratio, and its inverse modulo 2^31.
  static constexpr uint32_t kMultiplier = 1327217885;
  static constexpr uint32_t kInverse = 828308341;
  static_assert(((kMultiplier * kInverse) & kGap) == 1 && ((kGap * kInverse) & kGap) >= kMaxWords);

  static uint32_t KeyOf(WordId word) { return (word * kMultiplier) & kGap; }
  static uint32_t Home(uint64_t key, uint64_t spread) { return (key * spread) >> 31; }
  static int LengthOf(const Slot& header) { return (header.key & ~kHeader) >> kSpreadBits; }

  WordId Known(WordId word) const { return word < vocabulary_size_ ? word : kUnknownWord; }
  // Checking every slot would make loading five times slower. Instead, each step is kept inside the
  // array as it is taken, and each backoff goes to an earlier slot, so that every search ends.
  uint32_t Inside(uint32_t slot) const { return std::min<uint32_t>(slot, slots_.size() - 2); }

  uint32_t FirstSlot(NgramState state, WordId word) const {
    const uint32_t home = Home(KeyOf(word), slots_[state].key & kSpreadMask);
    return Inside(state + 1 + (state == kEmptyState ? word : home));
  }

  // Whether the empty state has every word, and the array ends as it must.
  bool HasSoundEnds() const;

  Array<Slot> slots_;  // Ends in two headers, to stop every search and every prefetch.
  uint32_t vocabulary_size_ = 0;
};

}  // namespace weft

#endif  // WEFT_LM_NGRAM_AUTOMATON_H_
