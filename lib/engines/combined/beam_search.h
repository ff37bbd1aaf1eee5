#ifndef WEFT_ENGINES_COMBINED_BEAM_SEARCH_H_
#define WEFT_ENGINES_COMBINED_BEAM_SEARCH_H_

#include <cmath>

#include "absl/status/statusor.h"
#include "base/stop_token.h"
#include "engines/combined/search_graph.h"

namespace weft {

struct BeamOptions {
  int beam = 1;              // Partial translations kept for each number of source words.
  int distortion_limit = 0;  // Below Coverage::kWidth.
  size_t max_arcs = SIZE_MAX;
  float margin = INFINITY;  // Those that score this much below the best of their stack are dropped.
};

// Builds translations left to right, a phrase at a time, in time linear in the sentence's length.
// The graph points into `options`.
absl::StatusOr<SearchGraph> BeamSearch(const SearchModels& models,
                                       const TranslationOptions& options,
                                       const FeatureVector& weights, const BeamOptions& beam,
                                       const StopToken& stop);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_BEAM_SEARCH_H_
