#include <cmath>

#include "base/random.h"
#include "decode/length_scorer.h"
#include "decode/lm_scorer.h"
#include "decode/rerank.h"
#include "decode/rescorer.h"
#include "decode/shared_ngrams.h"
#include "lm/word_lm.h"
#include "tests/support/support.h"
#include "tests/support/toy_language.h"
#include "text/tokens.h"

namespace weft {
namespace {

// Feature i is worth 10 + i.
class NumberedScorer final : public Scorer {
 public:
  std::vector<FeatureInfo> Features() const override {
    return {{"Ten", ""}, {"Eleven", "", false}};
  }
  absl::StatusOr<std::vector<FeatureColumn>> Score(const HypothesisList& list,
                                                   absl::Span<const int> wanted,
                                                   const StopToken&) const override {
    std::vector<FeatureColumn> columns;
    for (const int i : wanted) columns.push_back({std::vector(list.size(), 10.0 + i), {}});
    return columns;
  }
};

const std::vector<std::shared_ptr<const Scorer>> kScorers = {std::make_shared<NumberedScorer>(),
                                                             std::make_shared<LengthScorer>()};
using Names = std::vector<std::string>;

TEST(HypothesisList, AlignsEachHypothesisWithoutLinksOnce) {
  std::vector<Hypothesis> hypotheses(3, {Sentence({"a"}, Vocabulary()), {}, {}, {}});
  hypotheses[1].links = {{5, 5}};
  int32_t calls = 0;
  const PairAligner align = [&](const Sentence&, const Sentence&) { return Links{{0, calls++}}; };
  const Sentence source;
  const HypothesisList list(source, hypotheses);
  for (int scorer = 0; scorer < 2; ++scorer) {
    EXPECT_EQ(list.LinksOf(0, align), (Links{{0, 0}}));
    EXPECT_EQ(list.LinksOf(1, align), (Links{{5, 5}}));
    EXPECT_EQ(list.LinksOf(2, align), (Links{{0, 1}}));
  }
}

TEST(SharedNgrams, PicksOnlyNewNgramsWithTheirHistories) {
  SharedNgrams ngrams(2, 3);
  const auto stretches = [&](const std::vector<uint64_t>& symbols) {
    std::vector<uint32_t> limits;
    for (const auto [begin, end] : ngrams.Add(symbols)) limits.insert(limits.end(), {begin, end});
    return limits;
  };
  EXPECT_EQ(stretches({0, 1, 2, 3, 4, 5}), (std::vector<uint32_t>{0, 6}));
  EXPECT_EQ(stretches({0, 1, 2}), std::vector<uint32_t>());
  EXPECT_EQ(stretches({1, 2, 3, 4, 9, 5}), (std::vector<uint32_t>{0, 1, 3, 6}));
}

TEST(LmScorer, GivesEachHypothesisOfAListItsOwnScore) {
  const ToyText text = MakeToyText(100, 1);
  // Its ids are partly the LM's, and it lacks some of the LM's words.
  const Vocabulary words = MakeCorpus({text.target[0], text.target[9]}).words;
  Random random(1);
  std::vector<Hypothesis> list(600);
  for (size_t i = 1; i < list.size(); ++i) {
    std::vector<std::string> tokens = SplitTokens(text.target[i % 5] + " " + text.target[i % 7]);
    tokens[random.Below(tokens.size())] = i % 9 == 0 ? "xyz" : tokens[random.Below(tokens.size())];
    list[i].target = Sentence(tokens, words);
  }
  for (const int order : {1, 2, 5}) {
    NgramOptions options;
    options.order = order;
    const auto lm =
        std::make_shared<WordLm>(Must(WordLm::Estimate(MakeCorpus(text.target), options, 1)));
    const auto columns =
        Must(MakeLmScorer({"Lm", ""}, lm, words)->Score({Sentence(), list}, {0}, {}));
    for (size_t i = 0; i < list.size(); ++i) {
      ASSERT_EQ(columns[0].values[i],
                M_LN10 * lm->ngrams().ScoreSentence(lm->words().FindAll(list[i].target.tokens)));
    }
  }
}

TEST(Rescorer, GivesColumnsInTheOrderAskedFor) {
  const Rescorer rescorer = Must(Rescorer::Create(kScorers, {"Eleven", "Length", "Ten", "Eleven"}));
  Hypothesis hypothesis;
  hypothesis.target = Sentence({"a", "b"}, Vocabulary());
  const auto columns = Must(rescorer.Score({}, {hypothesis}, {}));
  ASSERT_EQ(rescorer.names(), (Names{"Eleven", "Length", "Ten"}));
  EXPECT_EQ(columns[0].values[0], 11);
  EXPECT_EQ(columns[1].values[0], 2);
  EXPECT_EQ(columns[2].values[0], 10);
}

TEST(Rescorer, DefaultsGrowByWhatTheWeightsName) {
  EXPECT_EQ(Must(Rescorer::Create(kScorers, {})).names(), (Names{"Ten", "Length"}));
  EXPECT_EQ(Must(Rescorer::Create(kScorers, {}, {{"Eleven", {1}}})).names(),
            (Names{"Ten", "Eleven", "Length"}));
  EXPECT_TRUE(FailsWith(Rescorer::Create(kScorers, {"Nine"}), {"Nine", "Ten, Eleven, Length"}));
}

TEST(Reranker, AComputedFeatureReplacesTheListsOwn) {
  const Weights weights({{"TM", {1, 2}}, {"Ten", {0.5}}});
  EXPECT_TRUE(FailsWith(Reranker::Create(weights, {"TM"}), {"\"TM\" has 1 value and 2 weights"}));
  const Reranker reranker = Must(Reranker::Create(weights, {"Ten", "Length"}));
  EXPECT_EQ(Must(reranker.Total({{"TM", {3, 4}}, {"Ten", {100}}, {"Other", {7}}}, {10, 2})), 16);
  EXPECT_TRUE(FailsWith(reranker.Total({{"TM", {1, 2, 3, 4, 5}}}, {0, 0}),
                        {"TM", "5 values and 2 weights"}));
  EXPECT_TRUE(FailsWith(reranker.Total({{"TM", {NAN, 0}}}, {0, 0}), {"TM", "finite"}));
  EXPECT_EQ(RankByTotal({1, 3, 1, 2}), (std::vector<int>{1, 3, 0, 2}));
}

TEST(Weights, RefusesChangesThatDoNotFit) {
  const Weights weights({{"TM", {1, 2}}, {"LM", {3}}});
  EXPECT_EQ(Must(weights.With({{"LM", {4}}})).Get("LM"), 4);
  EXPECT_TRUE(FailsWith(weights.With({{"lm", {4}}}), {"\"lm\"", "TM, LM"}));
  EXPECT_TRUE(FailsWith(weights.With({{"TM", {4}}}), {"TM", "2 values and 1 weight"}));
  EXPECT_TRUE(FailsWith(weights.With({{"LM", {INFINITY}}}), {"LM", "finite"}));
}

}  // namespace
}  // namespace weft
