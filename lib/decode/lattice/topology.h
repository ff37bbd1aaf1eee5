#ifndef WEFT_DECODE_LATTICE_TOPOLOGY_H_
#define WEFT_DECODE_LATTICE_TOPOLOGY_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "decode/lattice/word_lattice.h"

namespace weft {

// A lattice's arcs by state, and an order of its states in which every arc leads forwards.
class Topology {
 public:
  // Fails on a cycle, an arc to no state, or a cost that is NaN or minus infinity.
  static absl::StatusOr<Topology> Of(const WordLattice& lattice);

  const std::vector<int32_t>& order() const { return order_; }

  // Indices into the lattice's arcs, in the order they were added.
  absl::Span<const uint32_t> ArcsFrom(int32_t state) const {
    return {arcs_.data() + first_arcs_[state], first_arcs_[state + 1] - first_arcs_[state]};
  }

  // For each state, the cost of the best way from the start, or to the end.
  std::vector<double> CostsFromStart(const WordLattice& lattice) const;
  std::vector<double> CostsToEnd(const WordLattice& lattice) const;

 private:
  std::vector<int32_t> order_;
  std::vector<uint32_t> first_arcs_;
  std::vector<uint32_t> arcs_;
};

}  // namespace weft

#endif  // WEFT_DECODE_LATTICE_TOPOLOGY_H_
