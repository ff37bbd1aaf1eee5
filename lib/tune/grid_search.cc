#include "tune/grid_search.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/status.h"

namespace weft {
namespace {

// Each hypothesis counts by a softmax of its total, which keeps the choice from fitting noise.
double ExpectedErrors(absl::Span<const DevList> pool, absl::Span<const double> weights) {
  constexpr double kSharpness = 10;
  const size_t width = 1 + weights.size();
  std::vector<double> totals;
  double errors = 0;
  for (const DevList& list : pool) {
    totals.clear();
    for (size_t row = 0; row < list.size(); row += width) {
      totals.push_back(std::inner_product(weights.begin(), weights.end(), &list[row + 1], 0.0));
    }
    const double best = *std::max_element(totals.begin(), totals.end());
    double mass = 0;
    double weighted = 0;
    for (size_t i = 0; i < totals.size(); ++i) {
      const double share = std::exp(kSharpness * (totals[i] - best));
      mass += share;
      weighted += share * list[i * width];
    }
    errors += weighted / mass;
  }
  return errors;
}

// Of `start` and the grid's points, the one under which the pool has the fewest errors.
Weights BestGridPoint(absl::Span<const DevList> pool, const Weights& start,
                      const GridSearch& grid) {
  std::vector<Weights> points = {start};
  for (const std::vector<NamedValues>& changes : grid.points) {
    Weights& point = points.emplace_back(start);
    for (const NamedValues& change : changes) point.Set(change.name, change.values);
  }
  std::vector<double> errors(points.size());
  grid.comm.ForOwn(points.size(), [&](size_t i, int /*worker*/) {
    std::vector<double> flat;
    for (const NamedValues& entry : points[i].entries())
      flat.insert(flat.end(), entry.values.begin(), entry.values.end());
    errors[i] = ExpectedErrors(pool, flat);
  });
  grid.comm.AllGather(errors);
  return points[std::min_element(errors.begin(), errors.end()) - errors.begin()];
}

}  // namespace

absl::StatusOr<Weights> WalkOneWeight(DevSet& dev, const Weights& start, absl::string_view feature,
                                      double step, double largest) {
  DevTrial best = {start};
  for (const double change : {-step, step}) {
    const auto walk = [&](const DevResult& result, DevTrial& trial) {
      const double weight = trial.weights.Get(feature);
      trial.weights.Set(feature, {weight + change});
      return result.is_best && std::abs(weight) < largest;
    };
    WEFT_ASSIGN_OR_RETURN(best, dev.Tune(best, 0, walk));
    if (best.weights.Get(feature) != 0) break;
  }
  return best.weights;
}

absl::StatusOr<DevTrial> SearchGrid(DevSet& dev, const Weights& start, const GridSearch& grid) {
  std::vector<DevList> pool(dev.size());
  const auto optimize = [&](const DevResult& result, DevTrial& trial) {
    if (trial.search.nbest == 1) return false;
    for (size_t i = 0; i < pool.size(); ++i) {
      pool[i].insert(pool[i].end(), result.lists[i].begin(), result.lists[i].end());
    }
    trial.weights = BestGridPoint(pool, trial.weights, grid);
    trial.search.nbest = 1;
    return true;
  };
  DevTrial best = {start};
  for (const SearchSettings& search : grid.settings) {
    WEFT_ASSIGN_OR_RETURN(const DevTrial trial, dev.Tune({best.weights, search}, 0, optimize));
    // A score is minus the number of errors.
    if (best.score && *trial.score <= *best.score * (1 - grid.least_gain)) break;
    best = trial;
  }
  return best;
}

}  // namespace weft
