#include "lm/shrink.h"

#include <set>

#include "lm/word_lm.h"
#include "tests/lib/lm/reference_lm.h"
#include "tests/support/support.h"

namespace weft {
namespace {

class ShrinkTest : public testing::Test {
 protected:
  NgramModel Shrunk(const ShrinkOptions& options) const {
    return Must(NgramModel::Load(SaveAndOpen(Must(Shrink(exact_, options)))));
  }

  double MeanLoss(const NgramModel& model) const {
    double loss = 0;
    for (size_t i = 0; i < text_.sentences.size(); ++i) {
      loss += std::abs(exact_.ScoreSentence(text_.sentences[i]) -
                       model.ScoreSentence(text_.sentences[i]));
    }
    return loss / static_cast<double>(text_.sentences.words().size());
  }

  const Corpus text_ = MakeCorpus(RandomLines(400, 60, 1));
  const NgramModel exact_ =
      Must(WordLm::Estimate(text_, {3, Smoothing::kKneserNey, {}}, 1)).ngrams();
};

TEST_F(ShrinkTest, WithoutOptionsChangesNoScore) { EXPECT_EQ(MeanLoss(Shrunk({})), 0); }

TEST_F(ShrinkTest, PruningKeepsEveryDistributionsSum) {
  uint64_t before = exact_.counts()[2];
  for (const double threshold : {3e-5, 3e-4}) {
    const NgramModel pruned = Shrunk({threshold});
    EXPECT_LT(pruned.counts()[2], std::exchange(before, pruned.counts()[2]));
    for (size_t i = 0; i < 30; ++i) {
      NgramState state = pruned.BeginState();
      for (const WordId word : text_.sentences[i]) {
        state = pruned.Score(state, word).next;
        ASSERT_NEAR(SumOfPowers(pruned.Distribution(state)), 1, 1e-4);
      }
    }
  }
}

TEST_F(ShrinkTest, DropsTheTrigramsWhoseLossBruteForceFindsSmall) {
  constexpr double kThreshold = 1e-4;
  const NgramModel pruned = Shrunk({kThreshold});
  std::set<Ids> kept;
  pruned.ForEachNgram(
      3, [&](WordSpan ngram, float, float) { kept.emplace(ngram.begin(), ngram.end()); });
  ASSERT_FALSE(kept.empty());
  exact_.ForEachNgram(3, [&](WordSpan ngram, float, float) {
    const NgramScore first = exact_.Score(kEmptyState, ngram[0]);
    const NgramScore second = exact_.Score(first.next, ngram[1]);
    const std::vector<float> own = exact_.Distribution(second.next);
    const std::vector<float> lower = exact_.Distribution(exact_.Backoff(second.next).next);
    std::vector<bool> backs_off(own.size(), true);
    for (const NgramArc& arc : exact_.Arcs(second.next)) backs_off[arc.word] = arc.word == ngram[2];
    double mass = 0;
    double lower_mass = 0;
    for (size_t w = 0; w < own.size(); ++w) {
      mass += backs_off[w] ? std::pow(10, own[w]) : 0;
      lower_mass += backs_off[w] ? std::pow(10, lower[w]) : 0;
    }
    double divergence = 0;
    for (size_t w = 0; w < own.size(); ++w) {
      if (backs_off[w])
        divergence +=
            std::pow(10, own[w]) * ((own[w] - lower[w]) * M_LN10 - std::log(mass / lower_mass));
    }
    const double start =
        ngram[0] == kBeginSentence ? exact_.Score(kEmptyState, kEndSentence).log10 : first.log10;
    const double loss = std::pow(10, start + second.log10) * divergence;
    if (std::abs(loss / kThreshold - 1) < 0.01) return;
    EXPECT_EQ(kept.count(Ids(ngram.begin(), ngram.end())) != 0, loss > kThreshold);
  });
}

TEST_F(ShrinkTest, QuantisingLeavesFewValuesNearTheTrueOnes) {
  const NgramModel coarse = Shrunk({0, 4, NgramLayout::kCompact});
  std::set<float> values;
  coarse.ForEachNgram(3, [&](WordSpan, float log10, float) { values.insert(log10); });
  EXPECT_LE(values.size(), 16);
  EXPECT_TRUE(coarse.counts() == exact_.counts());
  EXPECT_LT(MeanLoss(coarse), 0.05);
  EXPECT_LT(MeanLoss(Shrunk({0, 8, NgramLayout::kCompact})), MeanLoss(coarse) / 8);
}

}  // namespace

}  // namespace weft
