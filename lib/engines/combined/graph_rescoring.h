#ifndef WEFT_ENGINES_COMBINED_GRAPH_RESCORING_H_
#define WEFT_ENGINES_COMBINED_GRAPH_RESCORING_H_

#include <cstddef>

#include "absl/status/statusor.h"
#include "decode/prefix_scorer.h"
#include "engines/combined/search_graph.h"

namespace weft {

struct RescoringOptions {
  float weight = 1;       // The weight of the scorer's score.
  float word_weight = 0;  // The weight of the number of target words.
  size_t beam = 1;        // How many arcs into a stack are scored.
  float margin = 0;       // An arc that is further behind the best is not scored.
};

// The best part of the graph, with the scorer's scores added to its arcs. Those are exact for the
// best path, and for any other up to the node where it joins a better one.
absl::StatusOr<SearchGraph> RescoreGraph(const SearchGraph& graph, PrefixScorer& scorer,
                                         const RescoringOptions& options, const StopToken& stop);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_GRAPH_RESCORING_H_
