#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "base/status.h"
#include "decode/lattice/openfst.h"
#include "decode/lattice/topology.h"
#include "decode/lattice/word_lattice.h"

namespace weft {
namespace {

// A* over (state, labels so far), with the exact cost to the end as its estimate. OpenFst finds
// distinct paths by determinising, which loses the tags and can be neither bounded nor stopped.
class DistinctPathSearch {
 public:
  DistinctPathSearch(const WordLattice& lattice, Topology topology, int count)
      : lattice_(lattice),
        topology_(std::move(topology)),
        to_end_(topology_.CostsToEnd(lattice)),
        visits_left_(lattice.states.size() + 1, count) {
    Push({0, kNoStep, kNoStep, 0, 0});
  }

  absl::StatusOr<std::vector<LatticePath>> Run(const SearchLimits& limits) {
    std::vector<LatticePath> paths;
    for (size_t pops = 0; !queue_.empty() && visits_left_[End()] > 0; ++pops) {
      if (pops % 256 == 0) WEFT_RETURN_IF_ERROR(limits.Check(steps_.size()));
      const uint32_t index = queue_.top().second;
      queue_.pop();
      if (!Visit(steps_[index])) continue;
      if (steps_[index].state == End()) {
        paths.push_back(Trace(index));
      } else {
        Extend(index);
      }
    }
    return paths;
  }

 private:
  static constexpr uint32_t kNoStep = UINT32_MAX;

  struct Step {
    double cost;
    uint32_t previous;
    uint32_t arc;     // kNoStep for the first step and for the one to End().
    uint32_t prefix;  // Names the labels so far; this step's own is added when it is visited.
    int32_t state;
  };

  // A state after all the final ones.
  int32_t End() const { return static_cast<int32_t>(lattice_.states.size()); }

  static uint64_t Pack(uint32_t high, uint32_t low) { return uint64_t{high} << 32 | low; }

  void Push(const Step& step) {
    const double total = step.cost + (step.state == End() ? 0 : to_end_[step.state]);
    if (std::isinf(total) || visits_left_[step.state] == 0) return;
    queue_.emplace(-total, steps_.size());  // Among equals the newest wins, so paths get finished.
    steps_.push_back(step);
  }

  // False if a better step has reached this state with these labels, or enough with others.
  bool Visit(Step& step) {
    if (visits_left_[step.state] == 0) return false;
    if (step.arc != kNoStep && lattice_.arcs[step.arc].label != kEpsilon) {
      const uint64_t key = Pack(step.prefix, lattice_.arcs[step.arc].label);
      step.prefix = prefixes_.try_emplace(key, prefixes_.size() + 1).first->second;
    }
    if (!visited_.insert(Pack(step.prefix, step.state)).second) return false;
    --visits_left_[step.state];
    return true;
  }

  void Extend(uint32_t index) {
    const Step step = steps_[index];
    for (const uint32_t arc : topology_.ArcsFrom(step.state)) {
      Push({step.cost + lattice_.arcs[arc].cost, index, arc, step.prefix, lattice_.arcs[arc].to});
    }
    Push({step.cost + lattice_.states[step.state].final_cost, index, kNoStep, step.prefix, End()});
  }

  LatticePath Trace(uint32_t index) const {
    LatticePath path;
    path.cost = steps_[index].cost;
    for (; index != kNoStep; index = steps_[index].previous) {
      if (steps_[index].arc != kNoStep) path.arcs.push_back(lattice_.arcs[steps_[index].arc]);
    }
    std::reverse(path.arcs.begin(), path.arcs.end());
    return path;
  }

  const WordLattice& lattice_;
  const Topology topology_;
  const std::vector<double> to_end_;
  std::vector<int> visits_left_;
  std::vector<Step> steps_;
  std::priority_queue<std::pair<double, uint32_t>> queue_;
  absl::flat_hash_map<uint64_t, uint32_t> prefixes_;
  absl::flat_hash_set<uint64_t> visited_;
};

}  // namespace

absl::StatusOr<std::vector<LatticePath>> ShortestPaths(const WordLattice& lattice, int count,
                                                       const SearchLimits& limits) {
  WEFT_RETURN_IF_ERROR(limits.Check(lattice.arcs.size()));
  std::vector<LatticePath> paths;
  absl::StatusOr<LatticePath> best = ShortestPath(lattice);
  if (count < 1 || absl::IsNotFound(best.status())) return paths;
  WEFT_RETURN_IF_ERROR(best.status());
  paths.push_back(*std::move(best));
  if (count == 1) return paths;

  WEFT_ASSIGN_OR_RETURN(Topology topology, Topology::Of(lattice));
  WEFT_ASSIGN_OR_RETURN(std::vector<LatticePath> others,
                        DistinctPathSearch(lattice, std::move(topology), count).Run(limits));
  const std::vector<WordId> best_labels = paths[0].Labels();
  for (LatticePath& path : others) {
    if (paths.size() < static_cast<size_t>(count) && path.Labels() != best_labels) {
      paths.push_back(std::move(path));
    }
  }
  return paths;
}

}  // namespace weft
