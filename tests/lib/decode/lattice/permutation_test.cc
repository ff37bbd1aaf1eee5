#include "decode/lattice/permutation.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "absl/strings/str_join.h"
#include "base/random.h"
#include "lm/word_lm.h"
#include "tests/support/support.h"
#include "tests/support/toy_language.h"
#include "text/tokens.h"

namespace weft {
namespace {

class Permutations : public testing::Test {
 protected:
  const Corpus text_ = MakeCorpus(MakeToyText(300, 1).target);
  const NgramModel lm_ = Must(NgramModel::Estimate(text_.sentences, text_.words.size(), {}));
};

// Each item is taken at most `window` past the first that is still open.
bool FitsWindow(const std::vector<int>& order, int window) {
  for (auto item = order.begin(); item != order.end(); ++item) {
    if (*item - *std::min_element(item, order.end()) > window) return false;
  }
  return true;
}

TEST_F(Permutations, AreTheBestOfThoseInTheWindow) {
  Random random(3);
  for (int trial = 0; trial < 18; ++trial) {
    PermutationOptions options;
    options.window = trial % 6;
    options.nbest = 6;
    options.beam = Beam();
    std::vector<std::vector<WordId>> chunks(5);
    for (auto& chunk : chunks) {
      chunk.resize(1 + random.Below(2));
      for (WordId& word : chunk) word = kFirstWord + random.Below(4);
    }
    std::map<std::vector<WordId>, double> totals;
    std::vector<int> order = {0, 1, 2, 3, 4};
    do {
      if (!FitsWindow(order, options.window)) continue;
      std::vector<WordId> words;
      double total = 0;
      for (int i = 0; i < 5; ++i) {
        ASSERT_LE(std::abs(order[i] - i), options.window);
        words.insert(words.end(), chunks[order[i]].begin(), chunks[order[i]].end());
        total -= options.distortion_weight * std::abs(order[i] - (i == 0 ? 0 : order[i - 1] + 1));
      }
      total += std::log(10) * lm_.ScoreSentence(words);
      double& best = totals.try_emplace(words, total).first->second;
      best = std::max(best, total);
    } while (std::next_permutation(order.begin(), order.end()));
    std::vector<double> expected;
    expected.reserve(totals.size());
    for (const auto& [words, total] : totals) expected.push_back(total);
    std::sort(expected.rbegin(), expected.rend());

    const std::vector<WordSpan> spans(chunks.begin(), chunks.end());
    const std::vector<Permutation> found = Must(BestPermutations(spans, lm_, options));
    ASSERT_EQ(found.size(), std::min<size_t>(expected.size(), 6));
    for (size_t i = 0; i < found.size(); ++i) {
      EXPECT_NEAR(found[i].lm + options.distortion_weight * found[i].distortion, expected[i], 1e-3);
    }
  }
}

TEST_F(Permutations, SkipEmptyChunksAndCheckTheWindow) {
  const std::vector<WordId> word = {kFirstWord};
  EXPECT_EQ(Must(BestPermutations({{}, word, {}}, lm_, {}))[0].order, std::vector<int32_t>{1});
  EXPECT_EQ(Must(BestPermutations({}, lm_, {})).size(), 1);
  const std::vector<WordSpan> many(200, word);
  PermutationOptions options;
  options.window = 63;
  EXPECT_EQ(Must(BestPermutations(many, lm_, options))[0].order.size(), 200);
  options.window = 64;
  EXPECT_TRUE(FailsWith(BestPermutations(many, lm_, options), {"window is 64"}));
}

TEST_F(Permutations, MoveLinksWithTheirWords) {
  Hypothesis candidate;
  // The LM may number its words differently, as one from an ARPA file does.
  const WordLm lm(text_.words, lm_);
  candidate.target = Sentence(SplitTokens("le rouge chat voit une maison ."), Vocabulary());
  candidate.links = Must(ParseLinks("0-0 1-1 2-2 3-3 4-4 5-5 6-6"));
  candidate.features = {{"Own", {-2}}};
  candidate.total = -2;
  const Weights weights({{"Own", {1}}, {kLmFeature, {1}}, {kDistortionFeature, {0.1}}});
  SearchOptions options;
  options.weights = &weights;
  options.nbest = 3;
  const std::vector<Hypothesis> best =
      Must(PermuteHypotheses({candidate, candidate}, lm, 2, options));
  ASSERT_EQ(best.size(), 3);
  EXPECT_EQ(absl::StrJoin(best[0].target.tokens, " "), "le chat rouge voit une maison .");
  EXPECT_EQ(FormatLinks(best[0].links), "0-0 1-2 2-1 3-3 4-4 5-5 6-6");
  EXPECT_NE(best[0].target.tokens, best[1].target.tokens);
  EXPECT_NEAR(best[0].total, Must(weights.Total(best[0].features)), 1e-9);

  // Two words of one source word stay together, and two unknown words are told apart.
  candidate.target = Sentence(SplitTokens("rouge chat Ann Bo"), text_.words);
  candidate.links = Must(ParseLinks("0-0 0-1 1-2 2-3"));
  options.nbest = 100;
  EXPECT_EQ(Must(PermuteHypotheses({candidate}, lm, 2, options)).size(), 6);
}

}  // namespace
}  // namespace weft
