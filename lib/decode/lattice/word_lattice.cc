#include "decode/lattice/word_lattice.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "decode/lattice/topology.h"

namespace weft {

void WordLattice::AddChain(int32_t from, int32_t to, WordSpan words, float cost, uint32_t tag) {
  for (; words.size() > 1; words.remove_prefix(1)) {
    const int32_t next = AddState(states[from].stage);
    AddArc(from, next, words[0], cost, tag);
    from = next;
    cost = 0;
  }
  AddArc(from, to, words.empty() ? kEpsilon : words[0], cost, tag);
}

std::vector<WordId> LatticePath::Labels() const {
  std::vector<WordId> labels;
  for (const LatticeArc& arc : arcs) {
    if (arc.label != kEpsilon) labels.push_back(arc.label);
  }
  return labels;
}

absl::Status SearchLimits::Check(size_t arcs) const {
  if (arcs > max_arcs) {
    return absl::ResourceExhaustedError(
        absl::StrCat("past the limit max-lattice-arcs: the lattice has more than ", max_arcs,
                     " arcs; use a narrower beam or a shorter sentence"));
  }
  return stop.Check();
}

WordLattice SpellOut(const WordLattice& lattice,
                     absl::FunctionRef<WordSpan(const LatticeArc&)> words) {
  WordLattice spelt = {lattice.states, {}};
  for (const LatticeArc& arc : lattice.arcs) {
    spelt.AddChain(arc.from, arc.to, words(arc), arc.cost, arc.tag);
  }
  return spelt;
}

absl::StatusOr<WordLattice> Prune(const WordLattice& lattice, double beam) {
  WEFT_ASSIGN_OR_RETURN(const Topology topology, Topology::Of(lattice));
  const std::vector<double> before = topology.CostsFromStart(lattice);
  const std::vector<double> after = topology.CostsToEnd(lattice);
  WordLattice pruned;
  if (after.empty() || std::isinf(after[0])) return pruned;

  // The slack keeps the best path whole, though its cost is summed in a different order each time.
  const double limit = std::min(after[0] + std::max(beam, 0.0) + 1e-10 * (1 + std::abs(after[0])),
                                std::numeric_limits<double>::max());
  std::vector<int32_t> kept(lattice.states.size(), -1);
  for (size_t state = 0; state < kept.size(); ++state) {
    if (before[state] + after[state] > limit) continue;
    kept[state] = pruned.AddState(lattice.states[state].stage);
    const float final_cost = lattice.states[state].final_cost;
    if (before[state] + final_cost <= limit) pruned.SetFinal(kept[state], final_cost);
  }
  for (const LatticeArc& arc : lattice.arcs) {
    if (kept[arc.from] >= 0 && kept[arc.to] >= 0 &&
        before[arc.from] + arc.cost + after[arc.to] <= limit) {
      pruned.AddArc(kept[arc.from], kept[arc.to], arc.label, arc.cost, arc.tag);
    }
  }
  return pruned;
}

}  // namespace weft
