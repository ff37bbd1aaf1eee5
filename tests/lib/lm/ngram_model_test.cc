#include "lm/ngram_model.h"

#include <tuple>

#include "lm/lm_text.h"
#include "lm/word_lm.h"
#include "tests/lib/lm/reference_lm.h"

namespace weft {
namespace {

// Every test of this suite runs on both layouts, after saving and loading.
class NgramModelTest : public testing::TestWithParam<std::tuple<NgramLayout, int>> {
 protected:
  NgramModelTest() {
    // A closed vocabulary, so that <unk> has n-grams.
    text_ = WithVocabulary(text_, WordsAbove(text_, 1));
    const Corpus other = WithVocabulary(MakeCorpus(RandomLines(40, 90, 2)), text_.words);
    for (size_t i = 0; i < text_.sentences.size(); ++i) {
      const Ids ids = WithMarkers(text_.sentences[i]);
      for (size_t j = 1; j < ids.size(); ++j) counts_.Add(Tail(ids, j, order() - 1), ids[j]);
      if (i < 40) queries_.insert(queries_.end(), {ids, WithMarkers(other.sentences[i])});
    }
  }

  int order() const { return std::get<1>(GetParam()); }
  double uniform() const { return 1.0 / static_cast<double>(text_.words.size() - 1); }

  NgramModel Make(Smoothing smoothing, std::vector<uint64_t> prune = {}) const {
    const NgramOptions options = {order(), smoothing, std::move(prune), std::get<0>(GetParam())};
    return Must(NgramModel::Load(
        SaveAndOpen(Must(NgramModel::Estimate(text_.sentences, text_.words.size(), options)))));
  }

  // Calls check(context, word, state, score) for each word of the queries.
  template <typename Check>
  void Walk(const NgramModel& model, Check check) const {
    for (const Ids& ids : queries_) {
      NgramState state = model.BeginState();
      for (size_t i = 1; i < ids.size(); ++i) {
        const NgramScore score = model.Score(state, ids[i]);
        check(Tail(ids, i, order() - 1), ids[i], state, score);
        state = score.next;
      }
    }
  }

  Corpus text_ = MakeCorpus(RandomLines(300, 80, 1));
  ReferenceCounts counts_;
  std::vector<Ids> queries_;
};

TEST_P(NgramModelTest, KneserNeyIsAsDefined) {
  Walk(Make(Smoothing::kKneserNey), [&](Ids context, WordId word, NgramState, NgramScore score) {
    ASSERT_NEAR(score.log10, std::log10(counts_.KneserNey(context, word, uniform(), order())),
                1e-5);
    while (!context.empty() && !counts_.Has(context, word)) context.erase(context.begin());
    ASSERT_EQ(score.length, context.size() + 1);
  });
}

TEST_P(NgramModelTest, WittenBellIsAsDefinedWithAndWithoutPruning) {
  for (const int prune : {0, 2, 1000}) {
    Walk(Make(Smoothing::kWittenBell, {static_cast<uint64_t>(prune)}),
         [&](const Ids& context, WordId word, NgramState, NgramScore score) {
           ASSERT_NEAR(score.log10,
                       std::log10(counts_.WittenBell(context, word, uniform(), 0, prune)), 1e-5);
         });
  }
}

TEST_P(NgramModelTest, ArcsSumToOneAndStatesAreMinimal) {
  for (const NgramModel& model : {Make(Smoothing::kKneserNey), Make(Smoothing::kKneserNey, {1})}) {
    Walk(model, [&](const Ids&, WordId word, NgramState state, NgramScore score) {
      const std::vector<float> scores = model.Distribution(state);
      ASSERT_NEAR(SumOfPowers(scores), 1, 1e-5);
      ASSERT_EQ(scores[word], score.log10);
      ASSERT_FALSE(model.Arcs(state).empty());
    });
  }
}

TEST_P(NgramModelTest, QuantisingMovesEachStepByAtMostHalfAHundredth) {
  const NgramModel exact = Make(Smoothing::kKneserNey);
  const NgramModel model = Must(NgramModel::Load(SaveAndOpen(
      Must(NgramModel::Estimate(text_.sentences, text_.words.size(),
                                {order(), Smoothing::kKneserNey, {}, NgramLayout::kQuantized})))));
  double moved = 0;
  Walk(model, [&](const Ids& context, WordId word, NgramState state, NgramScore score) {
    NgramState same = kEmptyState;
    for (const WordId each : context) same = exact.Score(same, each).next;
    const NgramScore truth = exact.Score(same, word);
    ASSERT_EQ(score.length, truth.length);
    ASSERT_NEAR(score.log10, truth.log10, 0.00501 * (model.Length(state) + 2 - score.length));
    ASSERT_NEAR(model.Distribution(state)[word], score.log10, 1e-5);
    NgramScore batched;
    model.ScoreBatch(state, {word}, {1}, {&batched, 1});
    ASSERT_EQ(std::tie(batched.log10, batched.next), std::tie(score.log10, score.next));
    moved += std::abs(score.log10 - truth.log10);
  });
  EXPECT_GT(moved, 0.1);
}

TEST_P(NgramModelTest, ABatchScoresAsSingleWordsDo) {
  const NgramModel model = Make(Smoothing::kKneserNey);
  Ids words;
  std::vector<uint32_t> ends;
  for (const Ids& ids : queries_) {
    words.insert(words.end(), ids.begin() + 1, ids.end());
    ends.insert(ends.end(), 2, words.size());  // An empty sequence too.
  }
  std::vector<NgramScore> scores(words.size());
  model.ScoreBatch(model.BeginState(), words, ends, absl::MakeSpan(scores));
  const NgramScore* batched = scores.data();
  Walk(model, [&](const Ids&, WordId, NgramState, NgramScore score) {
    ASSERT_EQ(std::tie(batched->log10, batched->next, batched->length, batched->ngram),
              std::tie(score.log10, score.next, score.length, score.ngram));
    ++batched;
  });
  EXPECT_EQ(model.Score(model.BeginState(), 1 << 30).log10,
            model.Score(model.BeginState(), kUnknownWord).log10);
}

INSTANTIATE_TEST_SUITE_P(Layouts, NgramModelTest,
                         testing::Combine(testing::Values(NgramLayout::kFast,
                                                          NgramLayout::kCompact),
                                          testing::Values(1, 2, 4, 10, kMaxNgramOrder)));

std::string SavedBytes(const WordLm& lm) {
  const TempDir folder;
  const PartWriter part = Must(PartWriter::Create(folder.Path("lm")));
  lm.Save(part);
  Must(part.Finish());
  return ReadBytes(folder.Path("lm"));
}

TEST(NgramEstimateTest, ThreadsChangeNoByte) {
  const Corpus text = MakeCorpus(RandomLines(30000, 3000, 3));
  EXPECT_TRUE(SavedBytes(Must(WordLm::Estimate(text, {}, 3))) ==
              SavedBytes(Must(WordLm::Estimate(text, {}, 1))));
}

TEST(NgramEstimateTest, AStateWithTooManyArcsToQuantiseStaysExact) {
  constexpr WordId kWords = 100'000;
  Sentences text;
  for (WordId word = kFirstWord; word < kWords; ++word) text.Add({word});
  const auto score = [&](NgramLayout layout) {
    return Must(NgramModel::Estimate(text, kWords, {2, Smoothing::kWittenBell, {}, layout}))
        .ScoreSentence({kWords - 1});
  };
  EXPECT_EQ(score(NgramLayout::kQuantized), score(NgramLayout::kFast));
}

TEST(NgramEstimateTest, OneEmptySentenceIsEnough) {
  const WordLm lm = Must(WordLm::Estimate(MakeCorpus({""}), {}, 1));
  EXPECT_NEAR(SumOfPowers(lm.ngrams().Distribution(lm.ngrams().BeginState())), 1, 1e-6);
}

TEST(NgramEstimateTest, RefusesWhatItCannotEstimate) {
  const Corpus text = MakeCorpus({"a b"});
  const auto estimate = [&](int order, std::vector<uint64_t> prune, size_t words = 5) {
    const NgramOptions options = {order, Smoothing::kKneserNey, std::move(prune)};
    return NgramModel::Estimate(text.sentences, words, options);
  };
  EXPECT_TRUE(FailsWith(estimate(0, {}), {"order"}));
  EXPECT_TRUE(FailsWith(estimate(17, {}), {"order", "16"}));
  EXPECT_TRUE(FailsWith(estimate(3, {0, 2, 1}), {"below the one before"}));
  EXPECT_TRUE(FailsWith(estimate(2, {0, 1, 1}), {"too many"}));
  EXPECT_TRUE(FailsWith(estimate(2, {}, 4), {"outside its vocabulary"}));
  EXPECT_TRUE(FailsWith(NgramModel::Estimate(Sentences(), 3, {}), {"no text"}));
}

}  // namespace
}  // namespace weft
