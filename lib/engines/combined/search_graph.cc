#include "engines/combined/search_graph.h"

#include <algorithm>
#include <memory>
#include <queue>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/container/inlined_vector.h"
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

  // Whether the node has a path of that rank. It keeps its own stack, which is as deep as the
  // sentence has phrases.
  bool Find(uint32_t node, uint32_t rank) {
    std::vector<std::pair<uint32_t, uint32_t>> wanted = {{node, rank}};
    while (!wanted.empty()) {
      const auto [at, at_rank] = wanted.back();
      NodePaths& paths = PathsTo(at);
      if (paths.Decides(at_rank)) {
        wanted.pop_back();
      } else if (paths.next.empty()) {
        TakeBest(at, paths);
      } else if (const auto [arc, previous_rank] = paths.next.back();
                 PathsTo(graph_.arcs[arc].from).Decides(previous_rank)) {
        paths.next.pop_back();
        Offer(arc, previous_rank, paths);
      } else {
        wanted.emplace_back(graph_.arcs[arc].from, previous_rank);
      }
    }
    return rank < nodes_[node]->found.size();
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
    bool Decides(uint32_t rank) const {
      return rank < found.size() || (next.empty() && waiting.empty());
    }

    std::vector<Path> found;
    // Arcs, each with a rank at the node before, that have yet to be scored. They wait until a
    // further path is wanted, so that asking for the best alone visits only its nodes.
    absl::InlinedVector<std::pair<uint32_t, uint32_t>, 2> next;
    std::priority_queue<Path> waiting;
    absl::flat_hash_set<uint64_t> words;
  };

  NodePaths& PathsTo(uint32_t node) {
    if (nodes_[node] == nullptr) {
      nodes_[node] = std::make_unique<NodePaths>();
      nodes_[node]->next.emplace_back(graph_.first_arcs[node], 0);
    }
    return *nodes_[node];
  }

  void TakeBest(uint32_t node, NodePaths& paths) const {
    const Path path = paths.waiting.top();
    paths.waiting.pop();
    if (paths.words.insert(path.words).second) paths.found.push_back(path);
    paths.next.emplace_back(path.arc, path.previous_rank + 1);
    if (path.previous_rank == 0 && path.arc + 1 < graph_.first_arcs[node + 1]) {
      paths.next.emplace_back(path.arc + 1, 0);
    }
  }

  void Offer(uint32_t arc_index, uint32_t previous_rank, NodePaths& paths) const {
    const SearchGraph::Arc& arc = graph_.arcs[arc_index];
    const std::vector<Path>& before = nodes_[arc.from]->found;
    if (previous_rank >= before.size()) return;
    Path path = {arc.score + (before[previous_rank].score - before[0].score), arc_index,
                 previous_rank, before[previous_rank].words};
    for (size_t i = 0; arc.option != nullptr && i < arc.option->target.size(); ++i) {
      const WordId word = arc.option->target[i];
      path.words = HashCombine(path.words,
                               word != kUnknownWord ? word : HashBytes(arc.option->spellings[i]));
    }
    paths.waiting.push(path);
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
  for (uint32_t rank = 0; rank < count && finder.Find(goal, rank); ++rank) {
    WEFT_RETURN_IF_ERROR(stop.Check());
    derivations.push_back(finder.Trace(goal, rank));
  }
  return derivations;
}

}  // namespace weft
