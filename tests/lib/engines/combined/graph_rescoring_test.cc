#include "engines/combined/graph_rescoring.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>

#include "base/hash.h"
#include "base/random.h"
#include "tests/support/support.h"

namespace weft {
namespace {

// A word's score depends on the word alone, or with `history` on all that was read before it.
class HashedPrefixScorer final : public PrefixScorer {
 public:
  HashedPrefixScorer(bool backward, bool history) : backward_(backward), history_(history) {}

  bool backward() const override { return backward_; }

  absl::Status Extend(absl::Span<Query> queries, const StopToken& stop) override {
    for (Query& query : queries) {
      std::vector<WordId> words(query.words.begin(), query.words.end());
      if (backward_) std::reverse(words.begin(), words.end());
      if (query.ends) words.push_back(kEndSentence);
      for (const WordId word : words) {
        query.prefix = HashCombine(history_ ? query.prefix : 0, word);
        query.score -= query.prefix % 1000 / 300.0;
      }
    }
    return stop.Check();
  }

 private:
  bool backward_;
  bool history_;
};

// Three nodes for each number of covered words, with arcs from the two stacks before. No two paths
// spell the same.
struct RandomSearchGraph {
  RandomSearchGraph(int size, Random& random) {
    const auto first_of = [](int stack) { return stack == 0 ? 0 : 3 * stack - 2; };
    for (int node = 1; node <= 3 * size + 1; ++node) {
      const int stack = (node + 2) / 3;
      for (int a = 0; a < 3; ++a) {
        const int before = stack > size ? size : std::max<int>(0, stack - 1 - random.Below(2));
        const uint32_t from = first_of(before) + (before == 0 ? 0 : a);
        TranslationOption* option = stack > size ? nullptr : &options.emplace_back();
        if (option != nullptr) {
          std::vector<WordId>& own = words.emplace_back(1 + random.Below(2));
          for (WordId& word : own) word = kFirstWord + random.Below(1 << 30);
          option->target = own;
          option->begin = before;
          option->end = stack;
        }
        graph.arcs.push_back({option, from, BestInto(from) - static_cast<float>(random.Uniform())});
      }
      std::sort(graph.arcs.end() - 3, graph.arcs.end(),
                [](const SearchArc& a, const SearchArc& b) { return a.score > b.score; });
      graph.first_arcs.push_back(graph.arcs.size());
    }
  }

  float BestInto(uint32_t node) const {
    return node == 0 ? 0 : graph.arcs[graph.first_arcs[node]].score;
  }

  // The best score of each text, by enumerating the paths into `node`.
  void Enumerate(uint32_t node, const std::vector<WordId>& after, double score,
                 std::map<std::vector<WordId>, double>& texts) const {
    if (node == 0) {
      double& best = texts.try_emplace(after, score).first->second;
      best = std::max(best, score);
    }
    for (uint32_t a = graph.first_arcs[node]; a < graph.first_arcs[node + 1]; ++a) {
      const SearchArc& arc = graph.arcs[a];
      std::vector<WordId> text = after;
      if (arc.option != nullptr)
        text.insert(text.begin(), arc.option->target.begin(), arc.option->target.end());
      Enumerate(arc.from, text, score + arc.score - BestInto(arc.from), texts);
    }
  }

  std::deque<std::vector<WordId>> words;
  std::deque<TranslationOption> options;
  SearchGraph graph;
};

TEST(GraphRescoring, AgreesWithEnumeration) {
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    SCOPED_TRACE(trial);
    const RandomSearchGraph made(1 + trial % 5, random);
    const bool exhaustive = trial % 3 == 0;
    HashedPrefixScorer scorer(/*backward=*/trial % 2 == 0, /*history=*/!exhaustive);
    const RescoringOptions options = {0.7, 0.4, exhaustive ? 100 : 1 + random.Below(4),
                                      exhaustive ? INFINITY : static_cast<float>(random.Uniform())};
    std::map<std::vector<WordId>, double> texts;
    made.Enumerate(made.graph.node_count() - 1, {}, 0, texts);
    std::vector<double> totals;
    for (auto& [text, total] : texts) {
      PrefixScorer::Query query = {text, {}, /*ends=*/true};
      ASSERT_TRUE(scorer.Extend({&query, 1}, {}).ok());
      totals.push_back(total += 0.7 * query.score + 0.4 * static_cast<double>(text.size()));
    }
    std::sort(totals.rbegin(), totals.rend());

    const SearchGraph rescored = Must(RescoreGraph(made.graph, scorer, options, {}));
    const std::vector<Derivation> best = Must(BestDerivations({rescored}, 5, {}));
    ASSERT_FALSE(best.empty());
    std::vector<WordId> text;
    for (const TranslationOption* option : best[0].options)
      text.insert(text.end(), option->target.begin(), option->target.end());
    EXPECT_NEAR(best[0].score, texts.at(text), 1e-4);
    // However little the pass has left, a list loses no path and repeats none.
    EXPECT_EQ(Must(BestDerivations({made.graph, rescored}, 1000, {})).size(), texts.size());
    if (!exhaustive) continue;
    ASSERT_EQ(best.size(), std::min<size_t>(5, totals.size()));
    for (size_t i = 0; i < best.size(); ++i) EXPECT_NEAR(best[i].score, totals[i], 1e-4);
  }
}

TEST(GraphRescoring, RefusesWeightsThatOverflow) {
  Random random(2);
  const RandomSearchGraph made(5, random);
  for (const float weight : {3e38F, -3e38F, INFINITY}) {
    for (const bool backward : {false, true}) {
      HashedPrefixScorer scorer(backward, /*history=*/true);
      EXPECT_TRUE(
          FailsWith(RescoreGraph(made.graph, scorer, {weight, 0, 3, 1}, {}), {"too large"}));
    }
  }
}

}  // namespace
}  // namespace weft
