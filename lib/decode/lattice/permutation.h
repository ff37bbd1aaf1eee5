#ifndef WEFT_DECODE_LATTICE_PERMUTATION_H_
#define WEFT_DECODE_LATTICE_PERMUTATION_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "corpus/corpus.h"
#include "decode/engine.h"
#include "decode/lattice/word_lattice.h"

namespace weft {

class NgramModel;
class WordLm;

// The features that reordering adds: ln p by the target LM, and minus the sum of the jumps.
inline constexpr char kLmFeature[] = "LM";
inline constexpr char kDistortionFeature[] = "Distortion";

struct PermutationOptions {
  int window = 3;  // No chunk ends up further than this from its place. 0 keeps the order.
  int nbest = 1;
  double lm_weight = 1;
  double distortion_weight = 0.5;
  Beam beam = {30, 10, true};
  SearchLimits limits;
};

struct Permutation {
  std::vector<int32_t> order;  // Indices of the chunks that are not empty.
  double lm = 0;
  double distortion = 0;
};

// The best orders of `chunks` that spell different sentences, best first; at least one. Words are
// the LM's ids, and a larger one is unknown. Empty chunks count for neither window nor jumps.
absl::StatusOr<std::vector<Permutation>> BestPermutations(absl::Span<const WordSpan> chunks,
                                                          const NgramModel& lm,
                                                          const PermutationOptions& options);

// Reordering::kOutput for any engine. `candidates` are translations in source order, with links,
// features and totals; neighbouring words with the same source word, or with no link, move as one.
// Gives the `options.nbest` best distinct reorderings of them all. Links follow their words, the
// two features above are added, weighted by `options.weights`, and segmentations are dropped.
// For a best translation that does not depend on nbest, pass a fixed number of candidates.
absl::StatusOr<std::vector<Hypothesis>> PermuteHypotheses(absl::Span<const Hypothesis> candidates,
                                                          const WordLm& lm, int default_window,
                                                          const SearchOptions& options);

}  // namespace weft

#endif  // WEFT_DECODE_LATTICE_PERMUTATION_H_
