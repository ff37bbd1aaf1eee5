#ifndef WEFT_ENGINES_FST_PAIR_TRANSDUCER_H_
#define WEFT_ENGINES_FST_PAIR_TRANSDUCER_H_

#include <algorithm>
#include <cstdint>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "engines/fst/pair_table.h"

namespace weft {

class NgramModel;

// An n-gram model over source:target pairs as a transducer with failure arcs, so that every path
// costs exactly -ln p by the model. Immutable, mappable, thread-safe and cheap to copy.
class PairTransducer {
 public:
  using StateId = uint32_t;

  // The empty history. It has an arc for every choice, and every other state backs off to it in
  // the end. A state's arcs are for some of the choices of the state it backs off to.
  static constexpr StateId kRoot = 0;

  struct State {
    uint32_t first_arc;
    StateId backoff;  // Always a lower number.
    float backoff_cost;
    float final_cost;  // With any backoff.
  };
  struct Arc {
    ChoiceId choice;
    StateId next;
    float cost;
  };

  // `ngrams` is an unpruned model over the pairs. The n-grams of pairs that `table` does not offer
  // are left out, and each state's arcs are sorted so that one search finds all of a word's.
  static PairTransducer Build(const NgramModel& ngrams, const PairTable& table);

  static absl::StatusOr<PairTransducer> Load(const PartReader& part, const PairTable& table);
  void Save(const PartWriter& part) const;

  StateId start() const { return start_; }
  size_t state_count() const { return states_.size() - 1; }
  const State& state(StateId id) const { return states_[id]; }

  // By choice.
  absl::Span<const Arc> Arcs(StateId id) const {
    return arcs_.Slice(states_[id].first_arc, states_[id + 1].first_arc);
  }
  const Arc& RootArc(ChoiceId choice) const { return arcs_[choice]; }

  // Calls visit(arc) for each of `choices` that is found from `from` before the root, with the
  // backoff so far in its cost. The others take RootArc() after the cost of backing off.
  struct Rest {
    uint64_t choices;  // Bit i is for choices.begin + i.
    float backoff_cost;
  };
  template <typename Visit>
  Rest VisitAboveRoot(StateId from, ChoiceRange choices, const Visit& visit) const {
    Rest rest = {~uint64_t{0} >> (64 - choices.size()), 0};
    for (; from != kRoot; from = states_[from].backoff) {
      const absl::Span<const Arc> arcs = Arcs(from);
      const Arc* arc = std::partition_point(arcs.begin(), arcs.end(),
                                            [&](const Arc& a) { return a.choice < choices.begin; });
      for (; arc != arcs.end() && arc->choice < choices.end; ++arc) {
        const uint64_t bit = uint64_t{1} << (arc->choice - choices.begin);
        if ((rest.choices & bit) == 0) continue;
        rest.choices &= ~bit;
        visit(Arc{arc->choice, arc->next, rest.backoff_cost + arc->cost});
      }
      rest.backoff_cost += states_[from].backoff_cost;
    }
    return rest;
  }

  // Calls visit(arc) once for each of `choices`.
  template <typename Visit>
  void VisitAll(StateId from, ChoiceRange choices, const Visit& visit) const {
    const Rest rest = VisitAboveRoot(from, choices, visit);
    for (uint64_t bits = rest.choices; bits != 0; bits &= bits - 1) {
      const Arc& arc = RootArc(choices.begin + __builtin_ctzll(bits));
      visit(Arc{arc.choice, arc.next, rest.backoff_cost + arc.cost});
    }
  }

  // -ln p of a sentence of choices and its end.
  double SentenceCost(absl::Span<const ChoiceId> choices) const;

 private:
  PairTransducer() = default;

  Array<State> states_;  // An extra last state marks where the arcs end.
  Array<Arc> arcs_;
  StateId start_ = kRoot;
};

}  // namespace weft

#endif  // WEFT_ENGINES_FST_PAIR_TRANSDUCER_H_
