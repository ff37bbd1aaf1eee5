#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/random.h"
#include "learn/lbfgs.h"
#include "nbest/writer.h"
#include "tests/support/support.h"
#include "tests/support/thread_ranks.h"
#include "tune/engine_tuner.h"
#include "tune/line_search.h"
#include "tune/list_tuner.h"
#include "tune/regression.h"
#include "tune/smooth_bleu.h"

namespace weft {
namespace {

constexpr size_t kSentenceWords = 12;

double Dot(const SparseVector& vector, absl::Span<const double> weights) {
  double sum = 0;
  for (const auto [dimension, value] : vector) sum += weights[dimension] * value;
  return sum;
}

std::vector<std::string> ToyReference(size_t sentence) {
  std::vector<std::string> words;
  for (size_t i = 0; i < kSentenceWords; ++i) words.push_back(absl::StrCat(sentence, ".", i));
  return words;
}

// Spoils a reference. "Errors" hints at how badly, in small units; "Noise" is large and useless;
// each word is likelier to be wrong in a hypothesis that has the sparse feature "bad_N".
std::vector<Hypothesis> ToyHypotheses(size_t sentence, size_t count) {
  Random random(sentence);
  std::vector<Hypothesis> hypotheses(count);
  for (Hypothesis& hypothesis : hypotheses) {
    std::vector<std::string>& words = hypothesis.target.tokens;
    words = ToyReference(sentence);
    words.resize(kSentenceWords - 3 + random.Below(7), "extra");
    const bool bad = random.Below(8) == 0;
    double errors = 0;
    for (std::string& word : words) {
      if (random.Uniform() > (bad ? 0.6 : 0.25)) continue;
      word = "wrong";
      errors += bad ? 0 : 1;
    }
    hypothesis.features = {{"Errors", {0.001 * (errors + random.Uniform())}},
                           {"Noise", {1000 * random.Uniform(), 7}},
                           {"Words", {static_cast<double>(words.size())}}};
    if (bad) hypothesis.features.push_back({absl::StrCat("bad_", random.Below(3)), {1}});
  }
  return hypotheses;
}

Weights ToyDecoderWeights() {
  return Weights({{"Errors", {-100}},
                  {"Noise", {0.001, 0.5}},
                  {"Words", {-0.3}},
                  {"bad_0", {0}},
                  {"bad_1", {0}},
                  {"bad_2", {0}}});
}

std::vector<Hypothesis> Ranked(std::vector<Hypothesis> hypotheses, const Weights& weights) {
  for (Hypothesis& h : hypotheses) h.total = Must(weights.Total(h.features));
  std::sort(hypotheses.begin(), hypotheses.end(),
            [](const Hypothesis& a, const Hypothesis& b) { return a.total > b.total; });
  return hypotheses;
}

absl::StatusOr<TuningData> DataFromText(const std::string& list, const References& references) {
  NBestReader reader(LineReader::FromBytes("list", list), {});
  return ReadTuningData(reader, references, {MetricTokenizer::kNone, false, nullptr, ""});
}

TuningData ToyData(size_t first, size_t count, bool total_per_word = false) {
  References references;
  std::string list;
  for (size_t s = 0; s < count; ++s) {
    references.sentences.push_back({absl::StrJoin(ToyReference(first + s), " ")});
    for (const Hypothesis& h : Ranked(ToyHypotheses(first + s, 30), ToyDecoderWeights())) {
      const double total =
          total_per_word ? std::sin(h.total * 9) / h.target.tokens.size() : h.total;
      absl::StrAppend(
          &list, FormatMosesLine(s, absl::StrJoin(h.target.tokens, " "), h.features, total), "\n");
    }
  }
  return Must(DataFromText(list, references));
}

TEST(TuningList, ScoresAndSumsAsThePlainVectorsDo) {
  Random random(1);
  std::vector<TuningHypothesis> hypotheses(37);
  std::vector<double> weights(60);
  for (double& weight : weights) weight = random.Uniform() - 0.5;
  for (TuningHypothesis& h : hypotheses) {
    h.features = {{static_cast<uint32_t>(2 + random.Below(58)), 1},
                  {1, random.Uniform()},
                  {0, 1e6 + random.Uniform()}};
  }
  TuningList list;
  list.Add(absl::MakeSpan(hypotheses).subspan(0, 20));
  list.Add(hypotheses);
  ASSERT_EQ(list.size(), hypotheses.size());
  std::vector<float> scores;
  list.Score(weights, scores);
  double squares = 0;
  for (size_t h = 0; h < list.size(); ++h) {
    const double expected =
        Dot(hypotheses[h].features, weights) - Dot(hypotheses[0].features, weights);
    EXPECT_NEAR(scores[h], expected, 1e-5);
    EXPECT_NEAR(Dot(list.Features(h), weights), expected, 1e-5);
    squares += expected * expected;
  }
  EXPECT_NEAR(Dot(list.SumFeatures(scores), weights), squares, 1e-4);
}

TEST(SmoothBleu, HasTheGradientOfFiniteDifferencesAndStaysNearBleu) {
  for (const double reference_length : {9000.0, 10000.0, 11000.0}) {
    const BleuStats stats = {{6000, 3500, 2000, 1200, 10000, 9500, 9000, 8500, reference_length}};
    const SmoothBleu smooth(stats);
    EXPECT_NEAR(100 * std::exp(smooth.log_bleu), stats.Bleu(), 0.25);
    for (size_t i = 0; i < BleuStats::kSize; ++i) {
      BleuStats moved = stats;
      moved.counts[i] += 1e-3;
      EXPECT_NEAR((SmoothBleu(moved).log_bleu - smooth.log_bleu) / 1e-3, smooth.gradient.counts[i],
                  1e-9);
    }
  }
}

TEST(Lbfgs, FindsTheMinimumOfAQuadratic) {
  // (w0 - 3)^2 / 2 + (2 (w0 - 1))^2 / 2 is least at 7/5.
  const std::vector<double> weights =
      MinimizeNear({1, 5}, {2, 0}, 1, [](absl::Span<const double> w, absl::Span<double> gradient) {
        gradient[0] += w[0] - 3;
        gradient[1] += 1;
        return (w[0] - 3) * (w[0] - 3) / 2 + w[1];
      });
  EXPECT_NEAR(weights[0], 1.4, 1e-6);
  EXPECT_EQ(weights[1], 5);
}

TEST(LineSearch, NoPointOnAFineGridIsBetter) {
  const TuningData data = ToyData(0, 8);
  const std::vector<double> start = Must(data.space.Flatten(ToyDecoderWeights()));
  const FeatureSpread spread(data.lists, start.size());
  for (const uint32_t axis : spread.MostOftenVarying(5)) {
    std::vector<double> direction(start.size());
    direction[axis] = 1 / spread.unit[axis];
    const auto bleu_at = [&](double step) {
      std::vector<double> weights = start;
      weights[axis] += step * direction[axis];
      return StatsOfBest(data.lists, weights).Bleu();
    };
    const LineOptimum optimum = SearchLine(data.lists, start, direction);
    EXPECT_DOUBLE_EQ(bleu_at(optimum.step), optimum.bleu);
    for (int i = -1000; i <= 1000; ++i) ASSERT_LE(bleu_at(i * 0.00731), optimum.bleu);
  }
}

TEST(Optimizers, EachGainsOnNewSentencesAndIgnoresTheThreadCount) {
  TuningData dev = ToyData(0, 150);
  const TuningData test = ToyData(1000, 150);
  const auto on_test = [&](const Weights& weights) {
    return StatsOfBest(test.lists, Must(test.space.Flatten(weights)));
  };
  for (const auto& [name, optimizer] : OptimizersByName()) {
    SCOPED_TRACE(name);
    const Weights weights = Must(TuneLists(dev, ToyDecoderWeights(), {optimizer, 3, 1, 5})).weights;
    EXPECT_GT(on_test(weights).Bleu(), on_test(ToyDecoderWeights()).Bleu() + 20);
    EXPECT_NEAR(on_test(weights).LengthRatio(), 1, 0.04);
    EXPECT_LT(weights.Get("bad_1"), 0);
    EXPECT_EQ(weights.Get("Noise", 1), 0.5);  // It never varies.
    const Weights threaded =
        Must(TuneLists(dev, ToyDecoderWeights(), {optimizer, 3, 3, 5})).weights;
    EXPECT_EQ(Must(dev.space.Flatten(threaded)), Must(dev.space.Flatten(weights)));
  }
}

TEST(Optimizers, ATrustedStartFitsLessOfASmallDevSetsNoise) {
  constexpr int kDevSets = 8;
  TuningData large = ToyData(5000, 600);
  OptimizerOptions options = {Optimizer::kExpectedBleu, 0, 1, 1};
  const Weights good = Must(TuneLists(large, ToyDecoderWeights(), options)).weights;
  std::array<double, 2> totals = {};
  for (int set = 0; set < kDevSets; ++set) {
    const TuningData dev = ToyData(100 * set, 30);
    for (const bool trust : {false, true}) {
      options.trust_start = trust;
      const Weights tuned =
          dev.space.Name(Optimize(dev.lists, Must(dev.space.Flatten(good)), options));
      totals[trust ? 1 : 0] += StatsOfBest(large.lists, Must(large.space.Flatten(tuned))).Bleu();
    }
  }
  EXPECT_GT(totals[1], totals[0]);
}

TEST(Optimizers, CopeWithOneSentenceAndNoStart) {
  const References references = {"ref", {{"a b c d e"}}};
  for (const auto& [name, optimizer] : OptimizersByName()) {
    TuningData data =
        Must(DataFromText("0 ||| x y ||| F= 1 ||| 0\n0 ||| a b c d e ||| F= 2 ||| 0", references));
    EXPECT_EQ(Must(TuneLists(data, {}, {optimizer, 0, 1, 1})).after.Bleu(), 100) << name;
  }
}

TEST(RecoverWeights, FindsTheDecodersFromItsTotals) {
  TuningData data = ToyData(0, 20);
  const Weights weights = RecoverWeights(data);
  EXPECT_NEAR(weights.Get("Errors"), -100, 0.01);
  EXPECT_NEAR(weights.Get("Noise"), 0.001, 1e-7);
  EXPECT_NEAR(weights.Get("Words"), -0.3, 1e-5);
  EXPECT_EQ(weights.Find("Total"), nullptr);
}

TEST(RecoverWeights, TakesATotalThatIsNotLinearAsAFeature) {
  TuningData data = ToyData(0, 20, /*total_per_word=*/true);
  const Weights weights = RecoverWeights(data);
  std::vector<float> scores;
  data.lists[3].Score(Must(data.space.Flatten(weights)), scores);
  EXPECT_EQ(weights.Get("Total"), 1);
  EXPECT_TRUE(absl::MakeConstSpan(scores) == data.lists[3].totals());
}

TEST(TuningData, LeavesOutWhatMosesHiddenPenaltyRulesOut) {
  TuningData data = Must(
      DataFromText("0 ||| a ||| WordPenalty0= -1 ||| -2\n0 ||| a b ||| WordPenalty0= -2 ||| -4\n"
                   "0 ||| x y z ||| WordPenalty0= -3 ||| -106\n",
                   {"ref", {{"a b"}}}));
  const Weights start = RecoverWeights(data);
  EXPECT_NEAR(start.Get("WordPenalty0"), 2, 1e-6);
  EXPECT_EQ(Must(TuneLists(data, start, {})).weights.Get("UnknownWordPenalty0"), 1);
}

TEST(TuningData, RefusesListsThatDoNotFit) {
  const References two = {"ref", {{"a"}, {"b"}}};
  const std::string first = "0 ||| a ||| F= 1 ||| 1\n";
  EXPECT_TRUE(FailsWith(DataFromText(first, two), {"for 1 sentences", "ref has 2"}));
  EXPECT_TRUE(FailsWith(DataFromText(first + "4 ||| a ||| F= 1 ||| 1", two), {"for 5", "has 2"}));
  EXPECT_TRUE(
      FailsWith(DataFromText(first + "1 ||| a ||| F= 1 2 ||| 1", two), {"list:2", "\"F\""}));
}

TEST(TuningData, SurvivesAFewHypothesesThatAreNotFinite) {
  const References two = {"ref", {{"a"}, {"b"}}};
  const std::string bad = "0 ||| c ||| F= -inf ||| 1\n1 ||| c ||| F= 1 ||| nan\n";
  const std::string good = "0 ||| a ||| F= 1 ||| 1\n";
  const TuningData data = Must(DataFromText(good + "0 ||| b ||| F= 2 ||| 1\n" + bad, two));
  ASSERT_EQ(data.lists.size(), 1);
  EXPECT_EQ(data.lists[0].size(), 2);
  EXPECT_TRUE(FailsWith(DataFromText(good + bad, two), {"list:2", "2 of the 3"}));
}

TEST(Optimize, MakesUpForADecodersLengthBias) {
  const TuningData dev = ToyData(0, 200);
  const std::vector<double> start = Must(dev.space.Flatten(ToyDecoderWeights()));
  for (const double bias : {0.94, 1.0, 1.06}) {
    OptimizerOptions options;
    options.optimizer = Optimizer::kExpectedBleu;
    options.length_bias = bias;
    const BleuStats best = StatsOfBest(dev.lists, Optimize(dev.lists, start, options));
    EXPECT_NEAR(bias * best.LengthRatio(), 1, 0.02) << bias;
  }
}

TEST(TuneLists, KeepsAStartThatTheOptimizerFallsBelow) {
  TuningData dev = ToyData(0, 20);
  const Weights best =
      Must(TuneLists(dev, ToyDecoderWeights(), {Optimizer::kMert, 0, 1, 1})).weights;
  const ListTuning again = Must(TuneLists(dev, best, {Optimizer::kPro, 0, 1, 1}));
  ASSERT_TRUE(again.Lowered());
  EXPECT_EQ(Must(dev.space.Flatten(again.weights)), Must(dev.space.Flatten(best)));
}

// Searches 200 hypotheses a sentence, so that a short list shows only a part of them.
class ToyEngine : public Engine {
 public:
  explicit ToyEngine(size_t sentences) {
    for (size_t s = 0; s < sentences; ++s) {
      spaces_.push_back(ToyHypotheses(s, 200));
      sources.emplace_back(std::vector<std::string>{absl::StrCat(s)}, Vocabulary());
      references.emplace_back(ToyReference(s), Vocabulary());
    }
  }

  Weights DefaultWeights() const override { return ToyDecoderWeights(); }

  absl::StatusOr<std::vector<Hypothesis>> Translate(const Sentence& source,
                                                    const SearchOptions& options) const override {
    std::vector<Hypothesis> nbest =
        Ranked(spaces_.at(std::stoul(source.tokens.at(0))), *options.weights);
    nbest.resize(options.nbest);
    return nbest;
  }

  double Bleu(const Weights& weights) const {
    BleuStats corpus;
    for (size_t s = 0; s < spaces_.size(); ++s) {
      BleuReferences reference;
      reference.Add(WordSymbols(references[s].tokens));
      corpus.Add(reference.Compare(WordSymbols(Ranked(spaces_[s], weights)[0].target.tokens)));
    }
    return corpus.Bleu();
  }

  std::vector<Sentence> sources;
  std::vector<Sentence> references;

 private:
  std::vector<std::vector<Hypothesis>> spaces_;
};

TEST(DevPairs, AreSampledEvenlyToAboutTheWordsWanted) {
  const std::vector<Sentence> sources(100, Sentence({"two", "words"}, Vocabulary()));
  const auto sample = [&](size_t words) { return DevPairs{sources, sources, words}.Sample(); };
  EXPECT_EQ(sample(SIZE_MAX).size(), 100U);
  const std::vector<size_t> quarter = sample(50);
  ASSERT_EQ(quarter.size(), 25U);
  for (size_t i = 0; i < quarter.size(); ++i) EXPECT_EQ(quarter[i], 4 * i);
  EXPECT_EQ(sample(1).size(), kFewestDevPairs);
  EXPECT_TRUE(DevPairs().Sample().empty());
}

TEST(TuneEngine, ImprovesDecodingAndReportsTheTrueScore) {
  ToyEngine engine(25);
  engine.sources.emplace_back();  // An empty line.
  engine.references.emplace_back();
  EngineTuningOptions options;
  options.nbest = 20;
  options.comm = 2;
  const EngineTuning tuning = Must(TuneEngine(engine, engine.sources, engine.references, options));
  EXPECT_DOUBLE_EQ(tuning.bleu, engine.Bleu(tuning.weights));
  EXPECT_GT(tuning.bleu, engine.Bleu(engine.DefaultWeights()) + 25);

  options.start = tuning.weights;
  options.rounds = 1;
  options.nbest = 2;
  EXPECT_GE(Must(TuneEngine(engine, engine.sources, engine.references, options)).bleu, tuning.bleu);
  EXPECT_TRUE(FailsWith(TuneEngine(engine, engine.sources, {}, options), {"26 sources", "0 ref"}));
}

// Its search fails once any weight is further than `reach` from its default.
class BrittleEngine : public ToyEngine {
 public:
  using ToyEngine::ToyEngine;

  double Distance(const Weights& weights) const {
    const Weights defaults = DefaultWeights();
    double most = 0;
    for (const NamedValues& entry : defaults.entries()) {
      for (size_t i = 0; i < entry.values.size(); ++i)
        most = std::max(most, std::abs(weights.Get(entry.name, i) - entry.values[i]));
    }
    return most;
  }

  absl::StatusOr<std::vector<Hypothesis>> Translate(const Sentence& source,
                                                    const SearchOptions& options) const override {
    std::vector<Hypothesis> nbest = Must(ToyEngine::Translate(source, options));
    if (Distance(*options.weights) > reach) nbest[0].target = source;
    return nbest;
  }

  double reach = INFINITY;
};

TEST(TuneEngine, CutsAStepThatRuinsTheSearch) {
  BrittleEngine engine(25);
  EngineTuningOptions options;
  options.nbest = 20;
  options.rounds = 1;
  const auto tune = [&] {
    return Must(TuneEngine(engine, engine.sources, engine.references, options));
  };
  engine.reach = engine.Distance(tune().weights) / 2;
  const EngineTuning cut = tune();
  EXPECT_NEAR(engine.Distance(cut.weights), 2 * engine.reach / 3, 1e-6);
  EXPECT_GT(cut.bleu, engine.Bleu(engine.DefaultWeights()));
}

TEST(TuneEngine, GivesTheSameWeightsOnRanksAndFromKeptRounds) {
  const ToyEngine engine(7);
  const auto tune = [&](const Engine& decoder, const Communicator& comm,
                        const Checkpoints& checkpoints) {
    EngineTuningOptions options;
    options.nbest = 10;
    options.rounds = 2;
    options.comm = comm;
    options.checkpoints = checkpoints;
    const EngineTuning tuned =
        Must(TuneEngine(decoder, engine.sources, engine.references, options));
    std::vector<double> all = {tuned.bleu};
    for (const NamedValues& entry : tuned.weights.entries()) {
      all.insert(all.end(), entry.values.begin(), entry.values.end());
    }
    return all;
  };
  const TempDir folder;
  const std::vector<double> alone = tune(engine, 1, Checkpoints(folder.Path(), 0));
  RunAsRanks(3, [&](const Communicator& comm) { EXPECT_EQ(tune(engine, comm, {}), alone); });
  // An engine that knows no sentence would throw if it were asked.
  EXPECT_EQ(tune(ToyEngine(0), 1, Checkpoints(folder.Path(), 0)), alone);
}

}  // namespace
}  // namespace weft
