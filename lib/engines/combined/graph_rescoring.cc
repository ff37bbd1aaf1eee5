// Lattice rescoring with a model that reads a whole prefix: push-forward (Auli, Galley, Quirk and
// Zweig 2013), with a beam.
//
// The n best translations of a long sentence differ in a few places, but the search's graph has
// rivals at every word. A second search goes through it stack by stack, from either end. A node
// keeps the prefix of its best path alone. The first search has given the exact best score from
// each node on, so a narrow beam is enough.

#include "engines/combined/graph_rescoring.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "base/status.h"

namespace weft {
namespace {

// An arc in the order of reading: from the tail to the head, which has the higher number.
struct GraphEdge {
  const TranslationOption* option;
  uint32_t tail;
  uint32_t head;
  float score;  // Its own.
};

void SortByHead(std::vector<GraphEdge>& edges) {
  std::stable_sort(edges.begin(), edges.end(),
                   [](const GraphEdge& a, const GraphEdge& b) { return a.head < b.head; });
}

void Reverse(size_t nodes, std::vector<GraphEdge>& edges) {
  for (GraphEdge& edge : edges) {
    const uint32_t tail = edge.tail;
    edge.tail = nodes - 1 - edge.head;
    edge.head = nodes - 1 - tail;
  }
  SortByHead(edges);
}

// The best score from each node to the last. `edges` are sorted by head.
std::vector<float> ScoresToEnd(size_t nodes, const std::vector<GraphEdge>& edges) {
  std::vector<float> rest(nodes, -INFINITY);
  rest.back() = 0;
  for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge)
    rest[edge->tail] = std::max(rest[edge->tail], edge->score + rest[edge->head]);
  return rest;
}

// Those on a path to the goal that is within the margin of the best.
std::vector<GraphEdge> EdgesNearBest(const SearchGraph& graph, float margin) {
  std::vector<float> rest(graph.node_count(), -INFINITY);
  rest.back() = 0;
  const auto best_into = [&](uint32_t node) {
    return node == 0 ? 0 : graph.arcs[graph.first_arcs[node]].score;
  };
  std::vector<GraphEdge> edges;
  for (uint32_t node = graph.node_count() - 1; node > 0; --node) {
    if (rest[node] == -INFINITY) continue;
    for (uint32_t a = graph.first_arcs[node]; a < graph.first_arcs[node + 1]; ++a) {
      const SearchArc& arc = graph.arcs[a];
      // A node's best arc always stays, whatever the rounding.
      if (a > graph.first_arcs[node] &&
          arc.score + rest[node] < best_into(rest.size() - 1) - margin)
        break;
      edges.push_back({arc.option, arc.from, node, arc.score - best_into(arc.from)});
      rest[arc.from] = std::max(rest[arc.from], edges.back().score + rest[node]);
    }
  }
  std::reverse(edges.begin(), edges.end());
  return edges;
}

absl::StatusOr<SearchGraph> GraphOfEdges(size_t nodes, const std::vector<GraphEdge>& edges) {
  SearchGraph graph;
  graph.first_arcs.assign(nodes + 1, 0);
  std::vector<float> best(nodes, -INFINITY);
  best[0] = 0;
  for (const GraphEdge& edge : edges) {
    const float score = best[edge.tail] + edge.score;
    if (!std::isfinite(score)) continue;
    graph.arcs.push_back({edge.option, edge.tail, score});
    best[edge.head] = std::max(best[edge.head], score);
    ++graph.first_arcs[edge.head + 1];
  }
  if (best.back() == -INFINITY)
    return absl::InvalidArgumentError("the weights are too large to sum");
  std::partial_sum(graph.first_arcs.begin(), graph.first_arcs.end(), graph.first_arcs.begin());
  for (size_t node = 1; node < nodes; ++node) {
    std::stable_sort(graph.arcs.begin() + graph.first_arcs[node],
                     graph.arcs.begin() + graph.first_arcs[node + 1],
                     [](const SearchArc& a, const SearchArc& b) { return a.score > b.score; });
  }
  return graph;
}

class GraphRescorer {
 public:
  GraphRescorer(size_t nodes, const std::vector<GraphEdge>& edges, PrefixScorer& scorer,
                const RescoringOptions& options)
      : edges_(edges),
        scorer_(scorer),
        options_(options),
        rest_(ScoresToEnd(nodes, edges)),
        paths_(nodes),
        stacks_(nodes) {
    paths_[0].score = 0;
    for (const GraphEdge& edge : edges) {
      stacks_[edge.head] =
          stacks_[edge.tail] + (edge.option != nullptr ? edge.option->end - edge.option->begin : 1);
    }
    charges_.resize(*std::max_element(stacks_.begin(), stacks_.end()) + 1);
  }

  // The edges that it scores, by head.
  absl::StatusOr<std::vector<GraphEdge>> Run(const StopToken& stop) {
    for (auto edge = edges_.begin(); edge != edges_.end();) {
      candidates_.clear();
      for (const int stack = stacks_[edge->head];
           edge != edges_.end() && stacks_[edge->head] == stack; ++edge) {
        const float estimate = paths_[edge->tail].score - charges_[stacks_[edge->tail]] +
                               edge->score + rest_[edge->head];
        if (estimate > -INFINITY) candidates_.emplace_back(estimate, &*edge);
      }
      KeepBestCandidates();
      WEFT_RETURN_IF_ERROR(ScoreCandidates(stop));
    }
    SortByHead(scored_);
    return std::move(scored_);
  }

 private:
  // The best one into a node.
  struct Path {
    float score = -INFINITY;
    float charge = 0;  // The scorer's share of that.
    uint32_t prefix = 0;
  };

  void KeepBestCandidates() {
    std::sort(candidates_.rbegin(), candidates_.rend());
    candidates_.resize(std::min(candidates_.size(), options_.beam));
    while (candidates_.size() > 1 &&
           candidates_.back().first < candidates_[0].first - options_.margin)
      candidates_.pop_back();
  }

  absl::Status ScoreCandidates(const StopToken& stop) {
    queries_.clear();
    for (const auto& [estimate, edge] : candidates_) {
      PrefixScorer::Query& query = queries_.emplace_back();
      if (edge->option != nullptr) query = {edge->option->target, edge->option->spellings};
      query.ends = edge->head + 1 == paths_.size();
      query.prefix = paths_[edge->tail].prefix;
    }
    WEFT_RETURN_IF_ERROR(scorer_.Extend(absl::MakeSpan(queries_), stop));
    float best = -INFINITY;
    for (size_t i = 0; i < queries_.size(); ++i) {
      GraphEdge& edge = scored_.emplace_back(*candidates_[i].second);
      const float charge = options_.weight * static_cast<float>(queries_[i].score) +
                           options_.word_weight * static_cast<float>(queries_[i].words.size());
      edge.score += charge;
      const Path& before = paths_[edge.tail];
      const Path path = {before.score + edge.score, before.charge + charge, queries_[i].prefix};
      if (path.score > paths_[edge.head].score) paths_[edge.head] = path;
      if (path.score + rest_[edge.head] <= best) continue;
      best = path.score + rest_[edge.head];
      charges_[stacks_[edge.head]] = path.charge;
    }
    return absl::OkStatus();
  }

  const std::vector<GraphEdge>& edges_;
  PrefixScorer& scorer_;
  const RescoringOptions options_;
  const std::vector<float> rest_;
  std::vector<Path> paths_;
  std::vector<int> stacks_;  // By node.
  // By stack: the charge of its best path. Estimates leave it out, or an arc from far back would
  // lead only because the scorer has not charged for its words yet.
  std::vector<float> charges_;
  std::vector<std::pair<float, const GraphEdge*>> candidates_;  // With their estimates.
  std::vector<PrefixScorer::Query> queries_;
  std::vector<GraphEdge> scored_;
};

}  // namespace

absl::StatusOr<SearchGraph> RescoreGraph(const SearchGraph& graph, PrefixScorer& scorer,
                                         const RescoringOptions& options, const StopToken& stop) {
  const size_t nodes = graph.node_count();
  std::vector<GraphEdge> edges = EdgesNearBest(graph, options.margin);
  if (scorer.backward()) Reverse(nodes, edges);
  WEFT_ASSIGN_OR_RETURN(edges, GraphRescorer(nodes, edges, scorer, options).Run(stop));
  if (scorer.backward()) Reverse(nodes, edges);
  return GraphOfEdges(nodes, edges);
}

}  // namespace weft
