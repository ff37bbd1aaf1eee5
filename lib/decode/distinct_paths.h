// The n best distinct translations of a search: lazy k-best (Huang and Chiang 2005, "Better k-best
// Parsing", algorithm 3).
//
// A search leaves a graph whose nodes are the partial translations that it kept, and whose arcs are
// the ways into them. A path's rank is its place among the paths into its last node. Each path is
// an arc after a ranked path into the node before. So once a node has given a path, only two more
// become candidates: the same arc after the next rank, and the next arc after the best rank. No
// node finds a path until a later node asks for it.
//
// Many paths spell the same words. Each node drops a path whose words it has given already, so such
// paths never multiply. Nothing is lost: they would spell the same whatever followed.

#ifndef WEFT_DECODE_DISTINCT_PATHS_H_
#define WEFT_DECODE_DISTINCT_PATHS_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/container/inlined_vector.h"

namespace weft {

// An acyclic graph, stored as the arcs into each node. Node 0 is the start, and the last the goal.
// An arc has `from`, the node that it leaves, and `score`, that of the best path which ends with
// it. Higher is better. The goal, and every node that an arc leaves, can be reached from the start.
template <typename ArcType>
struct PathGraph {
  using Arc = ArcType;

  size_t node_count() const { return first_arcs.size() - 1; }

  std::vector<Arc> arcs;  // Those into one node are together, best first.
  // Where each node's arcs begin, and then where the last node's end.
  std::vector<uint32_t> first_arcs = {0, 0};
};

// Walks the paths to the goal that spell different words, best first. Of equals, the earlier arc
// wins. `hash_words(hash, arc)` gives `hash` combined with each word of the arc in turn.
template <typename Arc, typename HashWords>
class DistinctPaths {
 public:
  using Score = decltype(Arc::score);

  // The graph must outlive this.
  DistinctPaths(const PathGraph<Arc>& graph, HashWords hash_words)
      : graph_(graph), hash_words_(std::move(hash_words)) {
    arcs_.reserve(std::min<size_t>(graph.node_count(), 64));
  }

  // Moves to the next path; false if there is none.
  bool Next() {
    auto node = static_cast<uint32_t>(graph_.node_count() - 1);
    uint32_t rank = given_++;
    if (rank > 0 && !Find(node, rank)) return false;
    if (node != 0) score_ = PathAt(node, rank).score;
    for (arcs_.clear(); node != 0; node = arcs_.back()->from) {
      const Path path = PathAt(node, rank);
      arcs_.push_back(&graph_.arcs[path.arc]);
      rank = path.previous_rank;
    }
    std::reverse(arcs_.begin(), arcs_.end());
    return true;
  }

  // Of the current path. The arcs are in order from the start.
  const std::vector<const Arc*>& arcs() const { return arcs_; }
  Score score() const { return score_; }

  // How many partial paths are held: a measure of memory.
  size_t held() const { return held_; }

 private:
  struct Path {
    Score score = 0;
    uint32_t arc = 0;
    uint32_t previous_rank = 0;
    uint64_t words = 0;  // A hash of the path's words.

    bool operator<(const Path& other) const {
      return score != other.score ? score < other.score : arc > other.arc;
    }
  };

  struct NodePaths {
    // Whether it is known if there is a path of this rank.
    bool Decides(uint32_t rank) const {
      return rank < found.size() || (unscored_count == 0 && candidates.empty());
    }

    absl::InlinedVector<Path, 2> found;
    // Arcs, each with a rank at the node before. They become candidates only when a further path
    // is wanted.
    std::array<std::pair<uint32_t, uint32_t>, 2> unscored;
    uint32_t unscored_count = 0;
    absl::InlinedVector<Path, 4> candidates;  // A heap.
    // The hashes of the paths in `found`, except the first kScanned.
    absl::flat_hash_set<uint64_t> words;
  };

  // So few paths are quicker to scan than to hash.
  static constexpr size_t kScanned = 16;

  // A node's best path ends with its first arc, so the best path of all needs no search.
  Path PathAt(uint32_t node, uint32_t rank) const {
    if (rank > 0) return nodes_[node]->found[rank];
    return {graph_.arcs[graph_.first_arcs[node]].score, graph_.first_arcs[node], 0, 0};
  }

  // Whether the node has a path of that rank. A path can be too long for recursion.
  bool Find(uint32_t node, uint32_t rank) {
    nodes_.resize(graph_.node_count());
    wanted_.assign(1, {node, rank});
    while (!wanted_.empty()) {
      const auto [at, at_rank] = wanted_.back();
      NodePaths& paths = PathsTo(at);
      while (paths.unscored_count > 0 && at_rank >= paths.found.size()) {
        const auto [arc, previous_rank] = paths.unscored[paths.unscored_count - 1];
        const NodePaths& before = PathsTo(graph_.arcs[arc].from);
        if (!before.Decides(previous_rank)) {
          wanted_.emplace_back(graph_.arcs[arc].from, previous_rank);
          break;
        }
        --paths.unscored_count;
        if (previous_rank < before.found.size()) AddCandidate(arc, before, previous_rank, paths);
        if (paths.unscored_count == 0 && !paths.candidates.empty()) TakeBest(at, paths);
      }
      if (paths.Decides(at_rank)) wanted_.pop_back();
    }
    return rank < nodes_[node]->found.size();
  }

  NodePaths& PathsTo(uint32_t node) {
    if (nodes_[node] != nullptr) return *nodes_[node];
    NodePaths& paths = *(nodes_[node] = std::make_unique<NodePaths>());
    if (node == 0) paths.found.emplace_back();
    if (node != 0) paths.unscored[paths.unscored_count++] = {graph_.first_arcs[node], 0};
    return paths;
  }

  void TakeBest(uint32_t node, NodePaths& paths) {
    std::pop_heap(paths.candidates.begin(), paths.candidates.end());
    const Path path = paths.candidates.back();
    paths.candidates.pop_back();
    const size_t count = paths.found.size();
    if (std::none_of(paths.found.begin(), paths.found.begin() + std::min(count, kScanned),
                     [&](const Path& other) { return other.words == path.words; }) &&
        (count < kScanned || paths.words.insert(path.words).second)) {
      if (count == 2) paths.found.reserve(kScanned);
      paths.found.push_back(path);
      ++held_;
    }
    paths.unscored[paths.unscored_count++] = {path.arc, path.previous_rank + 1};
    if (path.previous_rank == 0 && path.arc + 1 < graph_.first_arcs[node + 1]) {
      paths.unscored[paths.unscored_count++] = {path.arc + 1, 0};
    }
  }

  void AddCandidate(uint32_t arc, const NodePaths& before, uint32_t rank, NodePaths& paths) const {
    const Path& previous = before.found[rank];
    paths.candidates.push_back({graph_.arcs[arc].score + (previous.score - before.found[0].score),
                                arc, rank, hash_words_(previous.words, graph_.arcs[arc])});
    std::push_heap(paths.candidates.begin(), paths.candidates.end());
  }

  const PathGraph<Arc>& graph_;
  const HashWords hash_words_;
  std::vector<std::unique_ptr<NodePaths>> nodes_;
  std::vector<std::pair<uint32_t, uint32_t>> wanted_;  // A stack of nodes, each with a rank.
  std::vector<const Arc*> arcs_;
  Score score_ = 0;
  uint32_t given_ = 0;
  size_t held_ = 0;
};

}  // namespace weft

#endif  // WEFT_DECODE_DISTINCT_PATHS_H_
