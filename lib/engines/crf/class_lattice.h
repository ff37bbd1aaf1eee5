#ifndef WEFT_ENGINES_CRF_CLASS_LATTICE_H_
#define WEFT_ENGINES_CRF_CLASS_LATTICE_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "decode/lattice/word_lattice.h"
#include "engines/crf/class_scores.h"

namespace weft {

// The likely labellings of a sentence by the hidden CRF. A state knows the last class, so each arc
// has one class bigram.
struct ClassLattice {
  struct Arc {
    int32_t position = 0;  // The source position.
    ClassId previous = kBeginClass;
    bool copies = false;  // The source word itself is this class's word.
    float log_score = 0;  // Those of a path add up to its log probability without bigrams.
  };

  WordLattice lattice;  // Labels are classes, costs are -log_score, and tags index `arcs`.
  std::vector<Arc> arcs;
  std::vector<std::pair<int32_t, ClassId>> finals;  // Each final state, with its last class.
};

// Posterior pruning: keeps the labels whose posterior is within `beam` natural logs of the best at
// their word. Every path has a class, and one for each word that `copied` marks, by position.
absl::StatusOr<ClassLattice> MakeClassLattice(const ClassScores& scores,
                                              absl::Span<const int32_t> order,
                                              const std::vector<bool>& copied, double beam,
                                              const SearchLimits& limits);

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_CLASS_LATTICE_H_
