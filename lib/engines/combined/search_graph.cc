#include "engines/combined/search_graph.h"

#include "base/hash.h"

namespace weft {

absl::StatusOr<std::vector<Derivation>> BestDerivations(const SearchGraph& graph, size_t count,
                                                        const StopToken& stop) {
  DistinctPaths paths(graph, [](uint64_t hash, const SearchArc& arc) {
    for (size_t i = 0; arc.option != nullptr && i < arc.option->target.size(); ++i) {
      hash = HashCombine(hash, arc.option->Symbol(i));
    }
    return hash;
  });
  std::vector<Derivation> derivations;
  while (derivations.size() < count && paths.Next()) {
    WEFT_RETURN_IF_ERROR(stop.Check());
    Derivation& derivation = derivations.emplace_back();
    derivation.score = paths.score();
    for (const SearchArc* arc : paths.arcs()) {
      if (arc->option != nullptr) derivation.options.push_back(arc->option);
    }
  }
  return derivations;
}

}  // namespace weft
