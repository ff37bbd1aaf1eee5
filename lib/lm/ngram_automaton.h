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
#include "lm/automaton_slots.h"
#include "lm/ngram_state.h"

namespace weft {

struct NgramLayer;

// NgramModel's fast and quantised layouts; see there for the contracts.
//
// It is one array of slots. A state is the index of a header slot, which holds its backoff
// step and is followed by its arcs, so most states are a single cache line. Arcs are sorted by a
// reversible hash of their word, and a header's key is above any arc's, so a search is "skip the
// smaller keys". A state with many arcs spreads them out, and the search starts where the key's
// size suggests. The empty state's arcs are in order of id.
template <typename Slot>
class NgramAutomaton {
 public:
  // Whether its words, and the arcs of each state, are few enough for this kind of slot.
  static bool Fits(const std::vector<NgramLayer>& table);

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
      uint32_t at = Inside(state + 1 + Home(key, SpreadOf(header)));
      while (slots_[at].bits < key) ++at;
      if (slots_[at].key() == key) {
        return {log10 + slots_[at].log10(), Inside(slots_[at].next), LengthOf(header) + 1, at};
      }
      log10 += header.log10();
      state = Backoff(state).next;
    }
    return {log10 + slots_[word + 1].log10(), Inside(slots_[word + 1].next), 1, word + 1};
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
    return {slots_[state].log10(), std::min(slots_[state].next, state - 1)};
  }
  int Length(NgramState state) const { return LengthOf(slots_[state]); }
  uint32_t NgramLimit() const;

 private:
  class Builder;

  // A header's key is kHeader, the state's length and its spread. Its other fields are the backoff.
  static constexpr uint32_t kHeader = 1U << 31;
  static constexpr int kLengthShift = 27;
  static constexpr uint32_t kMostSpread = ((1U << kLengthShift) - 1) >> Slot::kSpareBits;
  static constexpr uint32_t kLastHash = (kHeader - 1) >> Slot::kSpareBits;
  static constexpr uint32_t kGap = kLastHash << Slot::kSpareBits;  // The key of an unused slot.
  static_assert(((Slot::kMultiplier * Slot::kInverse) & kLastHash) == 1 &&
                ((kLastHash * Slot::kInverse) & kLastHash) >= Slot::kMaxWords);

  static uint32_t KeyOf(WordId word) {
    return (word * Slot::kMultiplier << Slot::kSpareBits) & kGap;
  }
  static WordId WordOf(uint32_t key) {
    return ((key >> Slot::kSpareBits) * Slot::kInverse) & kLastHash;
  }
  static uint32_t Home(uint64_t key, uint64_t spread) { return (key * spread) >> 31; }
  static uint32_t SpreadOf(const Slot& header) {
    return header.bits >> Slot::kSpareBits & kMostSpread;
  }
  static int LengthOf(const Slot& header) { return (header.bits & ~kHeader) >> kLengthShift; }

  WordId Known(WordId word) const { return word < vocabulary_size_ ? word : kUnknownWord; }
  // Checking every slot would make loading five times slower. Instead, each step is kept inside the
  // array as it is taken, and each backoff goes to an earlier slot, so that every search ends.
  uint32_t Inside(uint32_t slot) const { return std::min<uint32_t>(slot, slots_.size() - 2); }

  uint32_t FirstSlot(NgramState state, WordId word) const {
    const uint32_t home = Home(KeyOf(word), SpreadOf(slots_[state]));
    return Inside(state + 1 + (state == kEmptyState ? word : home));
  }

  // Whether the empty state has every word, and the array ends as it must.
  bool HasSoundEnds() const;

  Array<Slot> slots_;  // Ends in two headers, to stop every search and every prefetch.
  uint32_t vocabulary_size_ = 0;
};

}  // namespace weft

#endif  // WEFT_LM_NGRAM_AUTOMATON_H_
