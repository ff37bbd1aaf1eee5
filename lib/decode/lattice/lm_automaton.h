#ifndef WEFT_DECODE_LATTICE_LM_AUTOMATON_H_
#define WEFT_DECODE_LATTICE_LM_AUTOMATON_H_

#include "corpus/corpus.h"
#include "lm/ngram_model.h"

namespace weft {

// An n-gram model as a deterministic acceptor whose costs are -ln p. The model must outlive it.
class LmAutomaton {
 public:
  using State = NgramState;

  explicit LmAutomaton(const NgramModel& lm) : lm_(lm) {}

  static float CostOf(float log10) { return -2.302585093F * log10; }

  State Start() const { return lm_.BeginState(); }

  // The cost of `words`. Moves `state` past them.
  double Read(WordSpan words, State& state) const {
    double cost = 0;
    for (const WordId word : words) {
      const NgramScore score = lm_.Score(state, word);
      cost += CostOf(score.log10);
      state = score.next;
    }
    return cost;
  }

  double CostWithoutHistory(WordSpan words) const {
    State state = kEmptyState;
    return Read(words, state);
  }

  double FinalCost(State state) const { return CostOf(lm_.Score(state, kEndSentence).log10); }

 private:
  const NgramModel& lm_;
};

}  // namespace weft

#endif  // WEFT_DECODE_LATTICE_LM_AUTOMATON_H_
