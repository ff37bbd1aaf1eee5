// Composition of a lattice with an n-gram LM, built lazily under a beam.
//
// A state of the result is a state of the lattice together with an LM history. States are expanded
// a layer at a time; a layer is a set of lattice states that have read equally much, with no arc
// between them. Within a layer, states are ranked by their cost so far plus a future cost, an
// estimate for the rest of the path, and only the best are expanded.

#include "decode/lattice/lm_composition.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "base/status.h"
#include "decode/lattice/beam_search.h"
#include "decode/lattice/lm_automaton.h"
#include "decode/lattice/topology.h"

namespace weft {
namespace {

// Numbers the caller's stages from 0, and splits each by the distance from where it is entered, so
// that every arc leads to a later layer. Every state must be on a path.
absl::StatusOr<std::vector<int32_t>> Layers(const WordLattice& lattice, const Topology& topology) {
  std::vector<std::pair<int32_t, int32_t>> places;
  places.reserve(lattice.states.size());
  for (const WordLattice::State& state : lattice.states) places.emplace_back(state.stage, 0);
  for (const int32_t state : topology.order()) {
    for (const uint32_t arc : topology.ArcsFrom(state)) {
      auto& [stage, depth] = places[lattice.arcs[arc].to];
      if (stage < places[state].first) {
        return absl::InvalidArgumentError("an arc of the lattice leads to an earlier stage");
      }
      if (stage == places[state].first) depth = std::max(depth, places[state].second + 1);
    }
  }
  std::vector<std::pair<int32_t, int32_t>> distinct = places;
  std::sort(distinct.begin(), distinct.end());
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  std::vector<int32_t> layers;
  layers.reserve(places.size());
  for (const auto& place : places) {
    layers.push_back(std::lower_bound(distinct.begin(), distinct.end(), place) - distinct.begin());
  }
  return layers;
}

// The cost from each state to the end, with unigrams standing in for the LM.
std::vector<double> FutureCosts(WordLattice lattice, const Topology& topology,
                                const LmAutomaton& lm, const CompositionOptions& options) {
  for (LatticeArc& arc : lattice.arcs) {
    if (arc.label == kEpsilon) continue;
    arc.cost += options.word_penalty + options.lm_scale * lm.CostWithoutHistory({&arc.label, 1});
  }
  return topology.CostsToEnd(lattice);
}

}  // namespace

absl::StatusOr<WordLattice> ComposeWithLm(const WordLattice& lattice, const NgramModel& lm,
                                          const CompositionOptions& options) {
  WEFT_ASSIGN_OR_RETURN(WordLattice live, Prune(lattice, kInfiniteCost));
  if (live.states.empty()) return live;
  WEFT_ASSIGN_OR_RETURN(const Topology topology, Topology::Of(live));
  WEFT_ASSIGN_OR_RETURN(const std::vector<int32_t> layers, Layers(live, topology));
  const LmAutomaton automaton(lm);
  const std::vector<double> futures = FutureCosts(live, topology, automaton, options);

  const size_t layer_count = *std::max_element(layers.begin(), layers.end()) + 1;
  BeamSearch<std::pair<int32_t, LmAutomaton::State>> search(layer_count, {0, automaton.Start()},
                                                            options.beam, options.limits);
  for (size_t layer = 0; layer < layer_count; ++layer) {
    WEFT_ASSIGN_OR_RETURN(const auto nodes, search.Close(layer));
    for (const auto& node : nodes) {
      WEFT_RETURN_IF_ERROR(search.CheckLimits());
      const auto& [state, history] = node.key;
      if (const float final_cost = live.states[state].final_cost; final_cost != kInfiniteCost) {
        search.SetFinal(node, final_cost + options.lm_scale * automaton.FinalCost(history));
      }
      for (const uint32_t index : topology.ArcsFrom(state)) {
        const LatticeArc& arc = live.arcs[index];
        double cost = arc.cost + (arc.label == kEpsilon ? 0 : options.word_penalty);
        if (options.lm_scale >= 0 &&
            !search.Admits(layers[arc.to], node.cost + cost + futures[arc.to])) {
          continue;
        }
        LmAutomaton::State next = history;
        if (arc.label != kEpsilon) cost += options.lm_scale * automaton.Read({&arc.label, 1}, next);
        search.Offer(node, layers[arc.to], {arc.to, next}, arc.label, cost, arc.tag,
                     futures[arc.to]);
      }
    }
  }
  return search.Finish();
}

double SentenceLogProbability(const NgramModel& lm, WordSpan words) {
  const LmAutomaton automaton(lm);
  LmAutomaton::State state = automaton.Start();
  const double cost = automaton.Read(words, state);
  return -(cost + automaton.FinalCost(state));
}

}  // namespace weft
