// The n best distinct paths of a word lattice. OpenFst finds the best, and DistinctPaths the rest.
// OpenFst would make paths distinct by determinising the lattice, which loses the arcs' tags and
// can be neither bounded nor stopped.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

#include "base/hash.h"
#include "base/status.h"
#include "decode/distinct_paths.h"
#include "decode/lattice/openfst.h"
#include "decode/lattice/topology.h"
#include "decode/lattice/word_lattice.h"

namespace weft {
namespace {

struct IncomingArc {
  const LatticeArc* arc;  // Null from a final state into the goal.
  uint32_t from;
  double score;
};

// A node for each state, and then the goal. Scores are minus costs.
PathGraph<IncomingArc> IncomingArcs(const WordLattice& lattice, const Topology& topology) {
  const std::vector<double> costs = topology.CostsFromStart(lattice);
  const auto goal = static_cast<uint32_t>(lattice.states.size());
  const auto for_each_arc = [&](auto visit) {
    const auto offer = [&](const LatticeArc* arc, uint32_t from, uint32_t to, float cost) {
      if (!std::isinf(costs[from] + cost)) visit(to, IncomingArc{arc, from, -(costs[from] + cost)});
    };
    for (const LatticeArc& arc : lattice.arcs) offer(&arc, arc.from, arc.to, arc.cost);
    for (uint32_t s = 0; s < goal; ++s) offer(nullptr, s, goal, lattice.states[s].final_cost);
  };
  PathGraph<IncomingArc> graph;
  std::vector<uint32_t>& first = graph.first_arcs;
  first.assign(goal + 2, 0);
  for_each_arc([&](uint32_t to, const IncomingArc&) { ++first[to]; });
  std::partial_sum(first.begin(), first.end(), first.begin());
  graph.arcs.resize(first.back());
  for_each_arc([&](uint32_t to, const IncomingArc& arc) { graph.arcs[--first[to]] = arc; });
  for (uint32_t node = 0; node <= goal; ++node) {
    std::sort(graph.arcs.begin() + first[node], graph.arcs.begin() + first[node + 1],
              [](const IncomingArc& a, const IncomingArc& b) {
                return std::tie(b.score, a.from, a.arc) < std::tie(a.score, b.from, b.arc);
              });
  }
  return graph;
}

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

  WEFT_ASSIGN_OR_RETURN(const Topology topology, Topology::Of(lattice));
  const PathGraph<IncomingArc> graph = IncomingArcs(lattice, topology);
  DistinctPaths others(graph, [](uint64_t hash, const IncomingArc& in) {
    return in.arc == nullptr || in.arc->label == kEpsilon ? hash : HashCombine(hash, in.arc->label);
  });
  const std::vector<WordId> best_labels = paths[0].Labels();
  while (paths.size() < static_cast<size_t>(count) && others.Next()) {
    WEFT_RETURN_IF_ERROR(limits.Check(others.held()));
    LatticePath path;
    path.arcs.reserve(others.arcs().size());
    for (const IncomingArc* in : others.arcs()) {
      if (in->arc != nullptr) path.arcs.push_back(*in->arc);
      path.cost += in->arc != nullptr ? in->arc->cost : lattice.states[in->from].final_cost;
    }
    if (path.Labels() != best_labels) paths.push_back(std::move(path));
  }
  return paths;
}

}  // namespace weft
