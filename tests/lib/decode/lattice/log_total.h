#ifndef WEFT_TESTS_LIB_DECODE_LATTICE_LOG_TOTAL_H_
#define WEFT_TESTS_LIB_DECODE_LATTICE_LOG_TOTAL_H_

#include <cmath>
#include <vector>

#include "base/status.h"
#include "decode/lattice/topology.h"

namespace weft {

// -log of the sum over paths of exp(-cost), by the forward algorithm. Infinite if there is no path.
inline absl::StatusOr<double> LogTotalCost(const WordLattice& lattice) {
  WEFT_ASSIGN_OR_RETURN(const Topology topology, Topology::Of(lattice));
  std::vector<double> mass = {1};
  mass.resize(lattice.states.size());
  double total = 0;
  for (const int32_t state : topology.order()) {
    total += mass[state] * std::exp(-double{lattice.states[state].final_cost});
    for (const uint32_t arc : topology.ArcsFrom(state)) {
      mass[lattice.arcs[arc].to] += mass[state] * std::exp(-double{lattice.arcs[arc].cost});
    }
  }
  return -std::log(total);
}

}  // namespace weft

#endif  // WEFT_TESTS_LIB_DECODE_LATTICE_LOG_TOTAL_H_
