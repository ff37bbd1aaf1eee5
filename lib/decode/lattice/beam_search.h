// Beam search over a lazy composition: one whose states are built only when they are reached.
//
// A stage holds the states that have read equally much input. Paths that reach the same state are
// recombined. A state is ranked by the cost of its best path plus a future cost, an estimate for
// the input that remains. A stage keeps only so many states (histogram pruning), and only those
// near its best (threshold pruning). What is kept forms a lattice.

#ifndef WEFT_DECODE_LATTICE_BEAM_SEARCH_H_
#define WEFT_DECODE_LATTICE_BEAM_SEARCH_H_

#include <algorithm>
#include <cstdint>
#include <limits>
#include <queue>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "base/status.h"
#include "decode/lattice/word_lattice.h"

namespace weft {

// A `Key` names a state of the composition, and is hashable by Abseil. Not thread-safe.
//
//   for each stage, in order:
//     for each node of Close(stage): Offer() its arcs to later stages, or SetFinal()
template <typename Key>
class BeamSearch {
 public:
  struct Node {
    Key key;
    double cost;      // The cost of the best path to this node.
    double estimate;  // `cost` plus the future cost.
    int32_t state;    // The node's state in the lattice.
  };

  // `start` is the only node of stage 0.
  BeamSearch(size_t stages, const Key& start, const Beam& beam, const SearchLimits& limits)
      : stages_(stages), beam_(beam), limits_(limits) {
    stages_[0].nodes.push_back({start, 0, 0, -1});
  }

  // Whether an offer with this estimate could be kept: a test to make before costly work.
  bool Admits(size_t stage, double estimate) const { return estimate <= stages_[stage].limit; }

  // An arc from `from` to `key`. `future` estimates the cost from there to the end.
  void Offer(const Node& from, size_t stage, const Key& key, WordId label, float cost, uint32_t tag,
             double future) {
    const double total = from.cost + cost;
    if (!Admits(stage, total + future)) return;
    Stage& open = stages_[stage];
    const auto [entry, is_new] = open.index.try_emplace(key, open.nodes.size());
    const LatticeArc arc = {from.state, entry->second, label, cost, tag};
    if (is_new) {
      open.nodes.push_back({key, total, total + future, -1});
      NoteNewNode(open, total + future);
    }
    if (is_new || beam_.keep_alternatives) {
      open.arcs.push_back(arc);
      ++open_arcs_;
    }
    Node& node = open.nodes[arc.to];
    if (total < node.cost) {
      node.cost = total;
      node.estimate = total + future;
      if (!beam_.keep_alternatives) open.arcs[arc.to] = arc;
    }
    open.limit = std::min(open.limit, total + future + beam_.threshold);
  }

  // Prunes a stage, which takes no more offers, and returns what is left, best first.
  absl::StatusOr<std::vector<Node>> Close(size_t stage) {
    WEFT_RETURN_IF_ERROR(CheckLimits());
    Stage closed = std::move(stages_[stage]);
    std::vector<std::pair<double, int32_t>> ranking;
    for (size_t i = 0; i < closed.nodes.size(); ++i) {
      if (closed.nodes[i].estimate <= closed.limit) {
        ranking.emplace_back(closed.nodes[i].estimate, i);
      }
    }
    std::sort(ranking.begin(), ranking.end());
    ranking.resize(std::min(ranking.size(), beam_.states));
    std::vector<Node> kept;
    kept.reserve(ranking.size());
    for (const auto& [estimate, index] : ranking) {
      closed.nodes[index].state = lattice_.AddState(static_cast<int32_t>(stage));
      kept.push_back(closed.nodes[index]);
    }
    for (LatticeArc arc : closed.arcs) {
      arc.to = closed.nodes[arc.to].state;
      if (arc.to >= 0) lattice_.arcs.push_back(arc);
    }
    open_arcs_ -= closed.arcs.size();
    return kept;
  }

  // Close() does this. With a wide beam, call it between nodes too.
  absl::Status CheckLimits() const { return limits_.Check(lattice_.arcs.size() + open_arcs_); }

  void SetFinal(const Node& node, float cost) { lattice_.SetFinal(node.state, cost); }

  // The lattice searched, without dead ends. As every node has a way to the end, only costs beyond
  // the range of a float can leave it without a path.
  absl::StatusOr<WordLattice> Finish() const {
    absl::StatusOr<WordLattice> live = Prune(lattice_, kInfiniteCost);
    if (!live.ok() || !live->states.empty()) return live;
    return absl::InvalidArgumentError("every path has an infinite cost; is a weight too large?");
  }

 private:
  struct Stage {
    std::vector<Node> nodes;
    std::vector<LatticeArc> arcs;  // `to` is an index into `nodes`.
    absl::flat_hash_map<Key, int32_t> index;
    std::priority_queue<double> best_estimates;  // The worst on top.
    double limit = std::numeric_limits<double>::max();
  };

  // Once the beam is full, nothing worse than its worst node can be kept.
  void NoteNewNode(Stage& stage, double estimate) const {
    if (beam_.states == SIZE_MAX) return;
    stage.best_estimates.push(estimate);
    if (stage.best_estimates.size() > beam_.states) stage.best_estimates.pop();
    if (stage.best_estimates.size() == beam_.states) {
      stage.limit = std::min(stage.limit, stage.best_estimates.top());
    }
  }

  std::vector<Stage> stages_;
  const Beam beam_;
  const SearchLimits limits_;
  WordLattice lattice_;
  size_t open_arcs_ = 0;
};

}  // namespace weft

#endif  // WEFT_DECODE_LATTICE_BEAM_SEARCH_H_
