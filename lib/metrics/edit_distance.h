#ifndef WEFT_METRICS_EDIT_DISTANCE_H_
#define WEFT_METRICS_EDIT_DISTANCE_H_

#include <cstddef>

#include "absl/types/span.h"
#include "metrics/ngram_counts.h"

namespace weft {

// The fewest insertions, deletions and substitutions that turn one into the other.
size_t EditDistance(absl::Span<const Symbol> hypothesis, absl::Span<const Symbol> reference);

// TER's edits, in which moving a phrase also counts as one. Finding the fewest is NP-hard; this is
// the greedy search of tercom, with the limits and the tie-breaking of sacreBLEU's version.
size_t TranslationEdits(absl::Span<const Symbol> hypothesis, absl::Span<const Symbol> reference);

}  // namespace weft

#endif  // WEFT_METRICS_EDIT_DISTANCE_H_
