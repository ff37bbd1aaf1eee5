#ifndef WEFT_ENGINES_COMBINED_SEARCH_GRAPH_H_
#define WEFT_ENGINES_COMBINED_SEARCH_GRAPH_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "decode/distinct_paths.h"
#include "decode/lattice/word_lattice.h"
#include "engines/combined/translation_options.h"

namespace weft {

struct SearchArc {
  const TranslationOption* option;  // Null on the way into the goal.
  uint32_t from;
  float score;  // The score of the best path through `from` and this arc.
};

// The partial translations that a search kept. Node 0 is the empty one, and the last the goal.
using SearchGraph = PathGraph<SearchArc>;

struct Derivation {
  std::vector<const TranslationOption*> options;  // In target order.
  float score = 0;
};

// Up to `count` paths to the goal whose target words differ: the last graph's, best first, and if
// those are too few, those of the graphs before it.
absl::StatusOr<std::vector<Derivation>> BestDerivations(absl::Span<const SearchGraph> graphs,
                                                        size_t count, const SearchLimits& limits);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_SEARCH_GRAPH_H_
