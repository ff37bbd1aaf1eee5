#include "search/search_graph.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <queue>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "base/hash.h"

namespace weft {
namespace {

// Lazy k-best (Huang and Chiang, 2005). Each node drops paths whose words it has already given,
// so the many segmentations of one sentence never multiply.
class PathFinder {
 public:
  explicit PathFinder(const SearchGraph& graph) : graph_(graph), nodes_(graph.node_count()) {
    nodes_[0] = std::make_unique<NodePaths>();
    nodes_[0]->found.push_back({});
  }

  // Whether the node has a path of that rank.
  bool Find(uint32_t node, size_t rank) {
    if (nodes_[node] == nullptr) {
      nodes_[node] = std::make_unique<NodePaths>();
      Offer(node, graph_.first_arcs[node], 0);
    }
    NodePaths& paths = *nodes_[node];
    while (paths.found.size() <= rank) {
      // Successors wait until now, so that asking for the best alone visits only its nodes.
      if (paths.taken) OfferSuccessors(node, *std::exchange(paths.taken, std::nullopt));
      if (paths.waiting.empty()) return false;
      paths.taken = paths.waiting.top();
      paths.waiting.pop();
      if (paths.words.insert(paths.taken->words).second) paths.found.push_back(*paths.taken);
    }
    return true;
  }

  Derivation Trace(uint32_t node, size_t rank) const {
    Derivation derivation;
    derivation.score = nodes_[node]->found[rank].score;
    while (node != 0) {
      const Path& path = nodes_[node]->found[rank];
      const SearchGraph::Arc& arc = graph_.arcs[path.arc];
      if (arc.option != nullptr) derivation.options.push_back(arc.option);
      node = arc.from;
      rank = path.previous_rank;
    }
    std::reverse(derivation.options.begin(), derivation.options.end());
    return derivation;
  }

 private:
  struct Path {
    float score = 0;
    uint32_t arc = 0;
    uint32_t previous_rank = 0;
    uint64_t words = 0;  // A hash.

    bool operator<(const Path& other) const {
      return score != other.score ? score < other.score : arc > other.arc;
    }
  };

  struct NodePaths {
    std::vector<Path> found;
    std::optional<Path> taken;
    std::priority_queue<Path> waiting;
    absl::flat_hash_set<uint64_t> words;
  };

  void OfferSuccessors(uint32_t node, const Path& path) {
    Offer(node, path.arc, path.previous_rank + 1);
    if (path.previous_rank == 0 && path.arc + 1 < graph_.first_arcs[node + 1]) {
      Offer(node, path.arc + 1, 0);
    }
  }

  void Offer(uint32_t node, uint32_t arc_index, uint32_t previous_rank) {
    const SearchGraph::Arc& arc = graph_.arcs[arc_index];
    if (!Find(arc.from, previous_rank)) return;
    const std::vector<Path>& before = nodes_[arc.from]->found;
    Path path = {arc.score + (before[previous_rank].score - before[0].score), arc_index,
                 previous_rank, before[previous_rank].words};
    for (size_t i = 0; arc.option != nullptr && i < arc.option->target.size(); ++i) {
      const WordId word = arc.option->target[i];
      path.words = HashCombine(path.words,
                               word != kUnknownWord ? word : HashBytes(arc.option->spellings[i]));
    }
    nodes_[node]->waiting.push(path);
  }

  const SearchGraph& graph_;
  std::vector<std::unique_ptr<NodePaths>> nodes_;
};

}  // namespace

absl::StatusOr<std::vector<Derivation>> BestDerivations(const SearchGraph& graph, size_t count,
                                                        const StopToken& stop) {
  PathFinder finder(graph);
  const auto goal = static_cast<uint32_t>(graph.node_count() - 1);
  std::vector<Derivation> derivations;
  for (size_t rank = 0; rank < count && finder.Find(goal, rank); ++rank) {
    WEFT_RETURN_IF_ERROR(stop.Check());
    derivations.push_back(finder.Trace(goal, rank));
  }
  return derivations;
}

}  // namespace weft
