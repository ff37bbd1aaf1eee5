#ifndef WEFT_TUNE_GRID_SEARCH_H_
#define WEFT_TUNE_GRID_SEARCH_H_

#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "base/parallel/communicator.h"
#include "tune/dev_set.h"

// Tuning by trying values out, which suits an engine with only a few weights. Both functions are
// collective.

namespace weft {

// Moves the one weight of `feature` from 0 in whichever direction helps, a step at a time, until it
// no longer helps or its size has reached `largest`.
absl::StatusOr<Weights> WalkOneWeight(DevSet& dev, const Weights& start, absl::string_view feature,
                                      double step, double largest);

struct GridSearch {
  std::vector<SearchSettings> settings;  // The quickest comes first. Each asks for an n-best list.
  std::vector<std::vector<NamedValues>> points;  // Each replaces the weights that it names.
  double least_gain = 0;  // A slower setting must remove this share of the errors.
  Communicator comm;
};

// Tries the settings in turn for as long as that helps. Each has one round of tuning: its n-best
// lists join a pool, and the point with the fewest errors on the pool is decoded. Returns the best
// trial. The metric of `dev` must be DevMetric::kWordErrors.
absl::StatusOr<DevTrial> SearchGrid(DevSet& dev, const Weights& start, const GridSearch& grid);

}  // namespace weft

#endif  // WEFT_TUNE_GRID_SEARCH_H_
