#include "engines/combined/search_graph.h"

#include <utility>

#include "absl/container/flat_hash_set.h"
#include "base/hash.h"

namespace weft {

absl::StatusOr<std::vector<Derivation>> BestDerivations(absl::Span<const SearchGraph> graphs,
                                                        size_t count, const SearchLimits& limits) {
  const auto hash_words = [](uint64_t hash, const SearchArc& arc) {
    for (size_t i = 0; arc.option != nullptr && i < arc.option->target.size(); ++i) {
      hash = HashCombine(hash, arc.option->Symbol(i));
    }
    return hash;
  };
  std::vector<Derivation> derivations;
  absl::flat_hash_set<uint64_t> texts;
  for (auto graph = graphs.rbegin(); graph != graphs.rend(); ++graph) {
    for (DistinctPaths paths(*graph, hash_words); derivations.size() < count && paths.Next();) {
      WEFT_RETURN_IF_ERROR(limits.Check(paths.held()));
      Derivation derivation = {{}, paths.score()};
      uint64_t text = 0;
      for (const SearchArc* arc : paths.arcs()) {
        if (arc->option != nullptr) derivation.options.push_back(arc->option);
        text = hash_words(text, *arc);
      }
      if (texts.insert(text).second) derivations.push_back(std::move(derivation));
    }
  }
  return derivations;
}

}  // namespace weft
