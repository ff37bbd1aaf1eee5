#include "engines/combined/search_graph.h"

#include "tests/support/support.h"

namespace weft {
namespace {

TEST(BestDerivations, FollowsAPathOfAnyLength) {
  constexpr uint32_t kPhrases = 200'000;
  const WordId words[] = {kFirstWord, kFirstWord + 1};
  TranslationOption usual;
  TranslationOption other;
  usual.target = {&words[0], 1};
  other.target = {&words[1], 1};
  SearchGraph graph;
  for (uint32_t node = 0; node <= kPhrases; ++node) {
    graph.arcs.push_back({node < kPhrases ? &usual : nullptr, node, 0});
    if (node == 0) graph.arcs.push_back({&usual, node, -1});  // The same words again.
    if (node == 0) graph.arcs.push_back({&other, node, -2});
    graph.first_arcs.push_back(graph.arcs.size());
  }
  EXPECT_TRUE(absl::IsResourceExhausted(BestDerivations({graph}, 5, {100, {}}).status()));
  const std::vector<Derivation> best = Must(BestDerivations({graph}, 5, {}));
  ASSERT_EQ(best.size(), 2);
  EXPECT_EQ(best[0].options, std::vector<const TranslationOption*>(kPhrases, &usual));
  EXPECT_EQ(best[1].options.front(), &other);
  EXPECT_EQ(best[1].score, -2);
}

}  // namespace
}  // namespace weft
