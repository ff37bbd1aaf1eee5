#ifndef WEFT_DECODE_LATTICE_LM_COMPOSITION_H_
#define WEFT_DECODE_LATTICE_LM_COMPOSITION_H_

#include "absl/status/statusor.h"
#include "corpus/corpus.h"
#include "decode/lattice/word_lattice.h"

namespace weft {

class NgramModel;

struct CompositionOptions {
  double lm_scale = 1;      // Multiplies the cost -ln p, which includes the sentence end.
  double word_penalty = 0;  // Added to the cost of every arc but an epsilon.
  Beam beam = {50, 10, true};
  SearchLimits limits;
};

// Composes `lattice` with the automaton of `lm`, whose backoff is exact: a history is shortened
// only for a word that it lacks. Labels are the LM's ids; a larger one is scored as unknown, so a
// caller can number the words it copies from there. Only what the beam keeps is ever built. The
// result has a path if `lattice` has one, and the same labels and tags.
absl::StatusOr<WordLattice> ComposeWithLm(const WordLattice& lattice, const NgramModel& lm,
                                          const CompositionOptions& options);

// ln p of a sentence and its end: the feature value of a path's Labels().
double SentenceLogProbability(const NgramModel& lm, WordSpan words);

}  // namespace weft

#endif  // WEFT_DECODE_LATTICE_LM_COMPOSITION_H_
