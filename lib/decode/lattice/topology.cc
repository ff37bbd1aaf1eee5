#include "decode/lattice/topology.h"

#include <algorithm>
#include <numeric>

#include "base/status.h"

namespace weft {
namespace {

absl::Status CheckArcsAndCosts(const WordLattice& lattice) {
  const auto is_cost = [](float cost) { return cost > -kInfiniteCost; };  // False for NaN.
  bool valid = true;
  for (const WordLattice::State& state : lattice.states) valid &= is_cost(state.final_cost);
  for (const LatticeArc& arc : lattice.arcs) {
    if (std::max<uint32_t>(arc.from, arc.to) >= lattice.states.size()) {
      return absl::InvalidArgumentError("an arc of the lattice leads to no state");
    }
    valid &= is_cost(arc.cost);
  }
  if (valid) return absl::OkStatus();
  return absl::InvalidArgumentError("a cost in the lattice is not finite; is a weight too large?");
}

}  // namespace

absl::StatusOr<Topology> Topology::Of(const WordLattice& lattice) {
  WEFT_RETURN_IF_ERROR(CheckArcsAndCosts(lattice));
  const size_t size = lattice.states.size();
  Topology result;
  result.first_arcs_.assign(size + 1, 0);
  std::vector<uint32_t> incoming(size);
  for (const LatticeArc& arc : lattice.arcs) {
    ++result.first_arcs_[arc.from];
    ++incoming[arc.to];
  }
  std::partial_sum(result.first_arcs_.begin(), result.first_arcs_.end(),
                   result.first_arcs_.begin());
  result.arcs_.resize(lattice.arcs.size());
  for (size_t arc = lattice.arcs.size(); arc-- > 0;) {
    result.arcs_[--result.first_arcs_[lattice.arcs[arc].from]] = arc;
  }

  result.order_.reserve(size);
  for (size_t state = 0; state < size; ++state) {
    if (incoming[state] == 0) result.order_.push_back(state);
  }
  for (size_t i = 0; i < result.order_.size(); ++i) {
    for (const uint32_t arc : result.ArcsFrom(result.order_[i])) {
      const int32_t to = lattice.arcs[arc].to;
      if (--incoming[to] == 0) result.order_.push_back(to);
    }
  }
  if (result.order_.size() < size) return absl::InvalidArgumentError("the lattice has a cycle");
  return result;
}

std::vector<double> Topology::CostsFromStart(const WordLattice& lattice) const {
  std::vector<double> costs(order_.size(), kInfiniteCost);
  if (!costs.empty()) costs[0] = 0;
  for (const int32_t state : order_) {
    for (const uint32_t index : ArcsFrom(state)) {
      const LatticeArc& arc = lattice.arcs[index];
      costs[arc.to] = std::min(costs[arc.to], costs[state] + arc.cost);
    }
  }
  return costs;
}

std::vector<double> Topology::CostsToEnd(const WordLattice& lattice) const {
  std::vector<double> costs(order_.size());
  for (auto state = order_.rbegin(); state != order_.rend(); ++state) {
    double best = lattice.states[*state].final_cost;
    for (const uint32_t index : ArcsFrom(*state)) {
      const LatticeArc& arc = lattice.arcs[index];
      best = std::min(best, arc.cost + costs[arc.to]);
    }
    costs[*state] = best;
  }
  return costs;
}

}  // namespace weft
