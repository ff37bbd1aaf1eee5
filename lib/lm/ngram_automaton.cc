#include "lm/ngram_automaton.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lm/ngram_table.h"

namespace weft {
namespace {

uint32_t SpreadFor(uint32_t arcs) { return arcs <= 8 ? 0 : arcs + arcs / 3; }

}  // namespace

// Places every state, and then fills the slots in.
template <typename Slot>
class NgramAutomaton<Slot>::Builder {
 public:
  Builder(const NgramTable& table, int threads)
      : table_(table), threads_(threads), states_(table.size()) {}

  absl::StatusOr<Array<Slot>> Build(std::vector<Buffer<uint32_t>>* ids) {
    states_[0] = Buffer<NgramState>(1);
    size_ = 1 + table_[0].size();
    for (size_t length = 1; length < table_.size(); ++length) WEFT_RETURN_IF_ERROR(Place(length));
    slots_ = Buffer<Slot>(size_ + 2);
    slots_[0] = slots_[size_] = slots_[size_ + 1] = Slot::Of(kHeader, 0, kEmptyState);
    for (size_t length = 0; length < table_.size(); ++length) {
      Buffer<uint32_t> layer_ids;
      if (ids != nullptr) {
        layer_ids = Buffer<uint32_t>(table_[length].size());
        ids->push_back(layer_ids);
      }
      length == 0 ? FillEmptyState(layer_ids) : Fill(length, layer_ids);
    }
    return slots_.Freeze();
  }

 private:
  static constexpr size_t kLookAhead = 16;

  static bool IsState(const NgramLayer& layer, size_t context) {
    return layer.begin[context] != layer.begin[context + 1] || layer.backoff[context] != 0;
  }

  // The slots after a context's header. Arcs that collide at the end run past the spread.
  static uint32_t ArcSlots(const NgramLayer& layer, size_t context, std::vector<uint32_t>& homes) {
    const uint32_t arcs = layer.begin[context + 1] - layer.begin[context];
    if (SpreadFor(arcs) == 0) return arcs;
    homes.assign(SpreadFor(arcs), 0);
    for (size_t i = layer.begin[context]; i < layer.begin[context + 1]; ++i) {
      ++homes[Home(KeyOf(layer.word[i]), homes.size())];
    }
    // Turns each home's count into the first slot of its arcs.
    uint32_t end = 0;
    for (uint32_t home = 0; home < homes.size(); ++home) {
      const uint32_t first = std::max(end, home);
      end = first + std::exchange(homes[home], first);
    }
    return std::max<uint32_t>(end, homes.size());
  }

  // Gives each context of this length its own state, or else that of its suffix.
  absl::Status Place(size_t length) {
    const NgramLayer& layer = table_[length];
    states_[length] = Buffer<NgramState>(layer.contexts());
    const Buffer<NgramState>& states = states_[length];
    ParallelRanges(layer.contexts(), threads_, [&](size_t begin, size_t end) {
      std::vector<uint32_t> homes;
      for (size_t i = begin; i < end; ++i) {
        states[i] = IsState(layer, i) ? 1 + ArcSlots(layer, i, homes) : SuffixState(length - 1, i);
      }
    });
    for (size_t i = 0; i < layer.contexts(); ++i) {
      if (IsState(layer, i)) size_ += std::exchange(states[i], size_);
    }
    if (size_ + 2 <= UINT32_MAX) return absl::OkStatus();
    return absl::ResourceExhaustedError("too many n-grams for one model; prune it");
  }

  // The state for an n-gram without its first word, and the one for all of it.
  const NgramState& SuffixState(size_t layer, size_t ngram) const {
    return states_[layer][table_[layer].suffix[ngram]];
  }
  const NgramState& NextState(size_t layer, size_t ngram) const {
    return layer + 1 < table_.size() ? states_[layer + 1][ngram] : SuffixState(layer, ngram);
  }

  void FillEmptyState(const Buffer<uint32_t>& ids) {
    for (WordId word = 0; word < table_[0].size(); ++word) {
      slots_[word + 1] = Slot::Of(KeyOf(word), table_[0].log10[word], NextState(0, word));
      if (!ids.empty()) ids[word] = word + 1;
    }
  }

  void Fill(size_t length, const Buffer<uint32_t>& ids) {
    const NgramLayer& layer = table_[length];
    ParallelRanges(layer.contexts(), threads_, [&](size_t begin, size_t end) {
      std::vector<uint32_t> homes;
      for (size_t i = begin; i < end; ++i) {
        if (i + kLookAhead < end) {
          __builtin_prefetch(&SuffixState(length - 1, i + kLookAhead));
          const uint32_t ngram = layer.begin[i + kLookAhead];
          if (ngram < layer.size()) __builtin_prefetch(&NextState(length, ngram));
        }
        if (IsState(layer, i)) FillState(length, i, homes, ids);
      }
    });
  }

  void FillState(size_t length, size_t context, std::vector<uint32_t>& homes,
                 const Buffer<uint32_t>& ids) {
    const NgramLayer& layer = table_[length];
    const NgramState state = states_[length][context];
    const uint32_t spread = SpreadFor(layer.begin[context + 1] - layer.begin[context]);
    slots_[state] = Slot::Of(kHeader | length << kLengthShift | spread << Slot::kSpareBits,
                             layer.backoff[context], SuffixState(length - 1, context));
    Slot* arcs = &slots_[state + 1];
    const uint32_t size = ArcSlots(layer, context, homes);
    std::fill_n(arcs, size, Slot::Of(kGap, 0, kEmptyState));
    for (uint32_t i = layer.begin[context]; i < layer.begin[context + 1]; ++i) {
      // An insertion sort among the arcs of one home. `next` holds the n-gram for now.
      const Slot arc = Slot::Of(KeyOf(layer.word[i]), layer.log10[i], i);
      uint32_t at = spread == 0 ? i - layer.begin[context] : homes[Home(arc.key(), spread)]++;
      for (; at > 0 && arcs[at - 1].key() > arc.key(); --at) {
        if (arcs[at - 1].key() == kGap ||
            Home(arcs[at - 1].key(), spread) != Home(arc.key(), spread)) {
          break;
        }
        arcs[at] = arcs[at - 1];
      }
      arcs[at] = arc;
    }
    for (uint32_t at = 0; at < size; ++at) {
      if (arcs[at].key() == kGap) continue;
      if (!ids.empty()) ids[arcs[at].next] = state + 1 + at;
      arcs[at].next = NextState(length, arcs[at].next);
    }
  }

  const NgramTable& table_;
  const int threads_;
  std::vector<Buffer<NgramState>> states_;  // By layer and context.
  uint64_t size_ = 0;
  Buffer<Slot> slots_;
};

template <typename Slot>
absl::StatusOr<NgramAutomaton<Slot>> NgramAutomaton<Slot>::Build(
    const NgramTable& table, int threads, std::vector<Buffer<uint32_t>>* ids) {
  if (table[0].size() > Slot::kMaxWords) {
    return absl::ResourceExhaustedError(
        absl::StrCat("an LM holds at most ", Slot::kMaxWords, " words, not ", table[0].size()));
  }
  NgramAutomaton automaton;
  automaton.vocabulary_size_ = table[0].size();
  WEFT_ASSIGN_OR_RETURN(automaton.slots_, Builder(table, threads).Build(ids));
  return automaton;
}

template <typename Slot>
absl::StatusOr<NgramAutomaton<Slot>> NgramAutomaton<Slot>::Load(const PartReader& part,
                                                                uint64_t vocabulary_size) {
  NgramAutomaton automaton;
  automaton.vocabulary_size_ = vocabulary_size;
  WEFT_ASSIGN_OR_RETURN(automaton.slots_, part.Get<Slot>(Slot::kArray));
  if (vocabulary_size > Slot::kMaxWords || !automaton.HasSoundEnds()) {
    return part.Damaged(Slot::kArray);
  }
  return automaton;
}

template <typename Slot>
bool NgramAutomaton<Slot>::HasSoundEnds() const {
  const size_t size = slots_.size();
  if (size < vocabulary_size_ + 3 || size > UINT32_MAX) return false;
  for (WordId word = 0; word < vocabulary_size_; ++word) {
    if (slots_[word + 1].key() != KeyOf(word)) return false;
  }
  return slots_[0].key() == kHeader && slots_[0].next == kEmptyState &&
         slots_[size - 2].key() == kHeader && slots_[size - 1].key() == kHeader;
}

template <typename Slot>
uint32_t NgramAutomaton<Slot>::NgramLimit() const {
  uint32_t limit = slots_.size();
  while (slots_[limit - 1].key() >= kGap) --limit;
  return limit;
}

template <typename Slot>
void NgramAutomaton<Slot>::Save(const PartWriter& part) const {
  part.Put(Slot::kArray, slots_);
}

// Each round takes one step in every lane: first all lanes find and fetch their slot, and then all
// read it and fetch the state that follows. A step is an arc or a backoff, without a branch.
template <typename Slot>
void NgramAutomaton<Slot>::ScoreBatch(NgramState start, WordSpan words,
                                      absl::Span<const uint32_t> ends,
                                      absl::Span<NgramScore> scores) const {
  struct Lane {
    uint32_t position;
    uint32_t end;
    NgramState state;
    float backoff;
    uint32_t key;
    uint32_t slot;
  };
  std::array<Lane, 32> lanes;
  size_t active = 0;
  size_t started = 0;
  const Slot* const slots = slots_.data();
  while (active > 0 || started < ends.size()) {
    for (; active < lanes.size() && started < ends.size(); ++started) {
      const uint32_t begin = started == 0 ? 0 : ends[started - 1];
      if (begin < ends[started]) lanes[active++] = {begin, ends[started], start, 0, 0, 0};
    }
    for (size_t i = 0; i < active; ++i) {
      Lane& lane = lanes[i];
      const WordId word = Known(words[lane.position]);
      lane.key = KeyOf(word);
      lane.slot = FirstSlot(lane.state, word);
      __builtin_prefetch(&slots[lane.slot]);
      __builtin_prefetch(&slots[lane.slot + 2]);
    }
    size_t kept = 0;
    for (size_t i = 0; i < active; ++i) {
      Lane lane = lanes[i];
      uint32_t at = lane.slot;
      at += slots[at].bits < lane.key;
      at += slots[at].bits < lane.key;
      while (slots[at].bits < lane.key) ++at;
      const uint32_t found = slots[at].key() == lane.key;
      const Slot& step = slots[lane.state + ((at - lane.state) & (0U - found))];
      const float log10 = lane.backoff + step.log10();
      const NgramState next = std::min(Inside(step.next), (lane.state - 1) | (0U - found));
      scores[lane.position] = {log10, next, LengthOf(slots[lane.state]) + 1, at};
      lane.backoff = log10 * static_cast<float>(1 - found);
      lane.position += found;
      lane.state = next;
      PrefetchState(lane.state);
      lanes[kept] = lane;
      kept += lane.position < lane.end;
    }
    active = kept;
  }
}

template <typename Slot>
std::vector<NgramArc> NgramAutomaton<Slot>::Arcs(NgramState state) const {
  std::vector<NgramArc> arcs;
  for (const Slot* slot = &slots_[state + 1]; slot->key() < kHeader; ++slot) {
    const WordId word = WordOf(slot->key());  // A gap's is above every id.
    if (word < vocabulary_size_) arcs.push_back({word, slot->log10(), Inside(slot->next)});
  }
  if (state != kEmptyState) {
    std::sort(arcs.begin(), arcs.end(), [](auto a, auto b) { return a.word < b.word; });
  }
  return arcs;
}

template <typename Slot>
bool NgramAutomaton<Slot>::Fits(const NgramTable& table) {
  // No state has more arcs than the one for its last word.
  for (size_t i = 0; table.size() > 1 && i < table[1].contexts(); ++i) {
    if (SpreadFor(table[1].begin[i + 1] - table[1].begin[i]) > kMostSpread) return false;
  }
  return table[0].size() <= Slot::kMaxWords;
}

template class NgramAutomaton<ExactSlot>;
template class NgramAutomaton<QuantizedSlot>;

}  // namespace weft
