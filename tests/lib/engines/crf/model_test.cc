// Trained CRFs through their scorers and their engine.

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "absl/strings/str_join.h"
#include "base/log.h"
#include "classes/exchange.h"
#include "engines/crf/crf_engine.h"
#include "engines/crf/crf_model.h"
#include "engines/crf/crf_scorer.h"
#include "engines/crf/hidden_crf_trainer.h"
#include "engines/crf/phrase_scorer.h"
#include "lm/word_lm.h"
#include "tests/support/checksum.h"
#include "tests/support/support.h"
#include "tests/support/thread_ranks.h"
#include "tests/support/toy_language.h"
#include "text/tokens.h"

namespace weft {
namespace {

struct ToyCrfData {
  explicit ToyCrfData(size_t pairs) : text(MakeToyText(pairs, 1)), corpus(text.ToCorpus()) {
    ExchangeOptions options;
    options.classes = 12;
    source_classes = LearnClasses(corpus.source, options);
    target_classes = LearnClasses(corpus.target, options);
    for (size_t i = 0; i < dev.source.size(); ++i) {
      dev_source.Add(Source(dev.source[i]).ids);
      dev_target.Add(Target(dev.target[i]).ids);
    }
  }

  Sentence Source(const std::string& line) const {
    return {SplitTokens(line), corpus.source.words};
  }
  Sentence Target(const std::string& line) const {
    return {SplitTokens(line), corpus.target.words};
  }

  CrfModel Train(const CrfOptions& settings = {}, const Communicator& comm = {},
                 const Checkpoints& checkpoints = {}) const {
    return Must(CrfModel::Train(
        {corpus, text.links, source_classes, target_classes, dev_source, dev_target, dev.links},
        settings, 1, comm, checkpoints));
  }

  ToyText text;
  ParallelCorpus corpus;
  ToyText dev = MakeToyText(30, 2);
  ClassMap source_classes;
  ClassMap target_classes;
  Sentences dev_source;
  Sentences dev_target;
};

TEST(CrfTrainingTest, ThreadsDoNotChangeTheBytes) {
  const ToyCrfData data(20);
  CrfOptions settings;
  settings.max_passes = 3;
  EXPECT_EQ(ChecksumOf(data.Train(settings, 1)), ChecksumOf(data.Train(settings, 6)));
}

// The largest change in the log probability of any class, in any role, that has some chance.
double LargestChange(const ToyCrfData& data, const HiddenCrf& a, const HiddenCrf& b) {
  double largest = 0;
  for (const std::string& line : data.dev.source) {
    const ClassScores first = a.Scores(data.Source(line));
    const ClassScores second = b.Scores(data.Source(line));
    for (size_t j = 0; j < first.size(); ++j) {
      for (ClassId id = 0; id < a.classes; ++id) {
        const double share = first[j].shares[kLastRole][id];
        if (share > 0.05)
          largest = std::max(largest, std::abs(std::log(second[j].shares[kLastRole][id] / share)));
      }
    }
  }
  return largest;
}

TEST(CrfTrainingTest, QuantisingAndPruningShrinkTheWeightsAndKeepTheScores) {
  const ToyCrfData data(150);
  CrfOptions settings;
  settings.max_passes = 1;
  settings.learning_rate = 0.14;  // The errors below grow with the size of the weights.
  const HiddenCrf exact = data.Train(settings).monotone().hidden;
  settings.quantize = true;
  const CrfModel model = Must(
      CrfModel::Load(SaveAndOpen(data.Train(settings)), data.source_classes, data.target_classes));
  const HiddenCrf& quantized = model.monotone().hidden;
  EXPECT_TRUE(quantized.weights.blocks().empty() && quantized.weights.entries().empty());
  EXPECT_GT(LargestChange(data, exact, quantized), 0);
  EXPECT_LT(LargestChange(data, exact, quantized), 0.05);
  settings.prune = 0.0005;
  const HiddenCrf pruned = data.Train(settings).monotone().hidden;
  EXPECT_LT(pruned.weights.weight_count(), exact.weights.weight_count() * 2 / 3);
  EXPECT_LT(LargestChange(data, exact, pruned), 0.5);
}

TEST(CrfTrainingTest, GoesOnFromAPassAndFromAFinishedCrf) {
  const ToyCrfData data(40);
  CrfOptions settings;
  settings.tolerance = 0;
  settings.prune = 0.001;  // So that the checkpoint has another layout than the start.
  settings.max_passes = 4;
  const uint64_t unbroken = ChecksumOf(data.Train(settings));
  const TempDir folder;
  const Checkpoints checkpoints(folder.Path(), 0);

  // As a run leaves it that is killed in the third pass of the first CRF.
  TrainingRun first{settings, 1, checkpoints.Scope("monotone-classes").Scope("passes")};
  first.settings.max_passes = 3;
  const CrfData pairs{data.corpus.source,
                      data.source_classes,
                      data.target_classes,
                      {data.corpus.source.sentences, data.corpus.target.sentences, data.text.links},
                      {data.dev_source, data.dev_target, data.dev.links}};
  ASSERT_OK(TrainHiddenCrf("first", pairs, first));

  std::string log;
  SetLogSink([&](Severity, absl::string_view line) { log += std::string(line); });
  EXPECT_EQ(ChecksumOf(data.Train(settings, 1, checkpoints)), unbroken);
  EXPECT_TRUE(Contains(std::exchange(log, ""), "going on after pass 2"));
  EXPECT_EQ(ChecksumOf(data.Train(settings, 1, checkpoints)), unbroken);
  EXPECT_FALSE(Contains(log, "perplexity"));
  SetLogSink(nullptr);
}

TEST(CrfTrainingTest, RanksAgreeOnAModelThatIsNearlyAsGood) {
  const ToyCrfData data(150);
  const auto dev_log_prob = [&](const CrfModel& model) {
    HiddenCrfLikelihood likelihood(model.monotone().hidden.classes);
    double total = 0;
    for (size_t i = 0; i < data.dev_source.size(); ++i) {
      AlignmentBand band;
      band.SetMonotone(data.dev_source[i].size(), data.dev_target[i].size());
      SentenceGradient unused;
      const HiddenCrf& hidden = model.monotone().hidden;
      total += likelihood.Compute(hidden, hidden.context.Extract(data.dev_source[i]).data(), band,
                                  data.target_classes.ClassesOf(data.dev_target[i]), {}, unused);
    }
    return total / static_cast<double>(data.dev_target.words().size());
  };
  const double alone = dev_log_prob(data.Train());
  const TempDir folder;
  std::vector<uint64_t> checksums(5);
  RunAsRanks(5, [&](const Communicator& comm) {
    const CrfModel model = data.Train({}, comm, Checkpoints(folder.Path(), 3600));
    checksums[comm.rank()] = ChecksumOf(model);
    EXPECT_NE(dev_log_prob(model), alone);
    EXPECT_NEAR(dev_log_prob(model), alone, 0.1);
  });
  EXPECT_EQ(std::count(checksums.begin(), checksums.end(), checksums[0]), 5);
}

TEST(CrfTrainingTest, PenaltiesShrinkTheWeights) {
  const ToyCrfData data(40);
  const auto weights = [&](double l1, double l2) {
    CrfOptions settings;
    settings.max_passes = 2;
    settings.l1 = l1;
    settings.l2 = l2;
    return data.Train(settings).monotone().hidden.weights;
  };
  const auto squares = [](const CrfWeights& table) {
    double sum = 0;
    for (const float weight : table.blocks()) sum += weight * weight;
    return sum;
  };
  const auto large = [](const CrfWeights& table) {
    return std::count_if(table.blocks().begin(), table.blocks().end(),
                         [](float weight) { return std::abs(weight) > 0.01; });
  };
  const CrfWeights plain = weights(0, 0);
  EXPECT_LT(squares(weights(0, 10)), squares(plain) / 2);
  EXPECT_LT(large(weights(2, 0)), large(plain) / 2);
}

class ToyCrfTest : public testing::Test {
 protected:
  using Features = std::map<std::string, FeatureColumn>;

  Features Score(const std::string& source, const std::vector<Hypothesis>& hypotheses) {
    const auto scorer = MakeCrfScorer(model_, [this](const Sentence&, const Sentence&) {
      ++aligned_;
      return Links();
    });
    const std::vector<FeatureInfo> infos = scorer->Features();
    std::vector<int> all(infos.size());
    for (size_t i = 0; i < all.size(); ++i) all[i] = i;
    const auto columns = Must(scorer->Score({data_.Source(source), hypotheses}, all, {}));
    Features features;
    for (size_t i = 0; i < all.size(); ++i) features[infos[i].name] = columns[i];
    return features;
  }

  Hypothesis Candidate(const std::string& text, const Links& links = {}) const {
    return {data_.Target(text), links, {}, {}, 0};
  }

  std::shared_ptr<const Engine> MakeEngine() const {
    const Corpus& target = data_.corpus.target;
    return MakeCrfEngine(model_, target.words,
                         Must(NgramModel::Estimate(data_.target_classes.ClassesOf(target.sentences),
                                                   data_.target_classes.size(), {})),
                         WordLm(target.words, Must(NgramModel::Estimate(target.sentences,
                                                                        target.words.size(), {}))));
  }

  const ToyCrfData data_{300};
  const std::shared_ptr<const CrfModel> model_ = std::make_shared<const CrfModel>(
      Must(CrfModel::Load(SaveAndOpen(data_.Train()), data_.source_classes, data_.target_classes)));
  int aligned_ = 0;
};

TEST_F(ToyCrfTest, CachedRowsAreThoseOfTheSameModelAndContext) {
  for (int pass = 0; pass < 2; ++pass) {
    for (const std::string& line : data_.dev.source) {
      for (const CrfTandem* tandem : {&model_->monotone(), model_->reordered()}) {
        HiddenCrf uncached = tandem->hidden;
        ASSERT_NE(std::exchange(uncached.serial, 0), 0);
        const ClassScores expected = uncached.Scores(data_.Source(line));
        const ClassScores found = tandem->hidden.Scores(data_.Source(line));
        ASSERT_EQ(found.size(), expected.size());
        for (size_t j = 0; j < found.size(); ++j) {
          ASSERT_EQ(found[j].log_scale, expected[j].log_scale);
          ASSERT_TRUE(std::equal(found[j].shares[0], found[j].shares[0] + found.row_width(),
                                 expected[j].shares[0]));
        }
      }
    }
  }
}

TEST_F(ToyCrfTest, ScoresTheReferenceAboveAnotherSentence) {
  const ToyText& dev = data_.dev;
  for (size_t i = 0; i + 1 < dev.source.size(); ++i) {
    const Hypothesis reference = Candidate(dev.target[i], dev.links[i]);
    Features both = Score(dev.source[i], {Candidate(dev.target[i + 1]), reference});
    for (const char* name : {"CrfLogProb", "CrfReordered", "CrfReverse"}) {
      // The two may differ only within their classes.
      EXPECT_GT(both[name].values[1], both[name].values[0] - 1e-3) << name << ": " << dev.source[i];
      EXPECT_LT(both[name].values[1], 1e-4) << name;
    }
    EXPECT_GT(both["CrfSum"].values[1] + both["CrfWords"].values[1],
              both["CrfSum"].values[0] + both["CrfWords"].values[0]);
    EXPECT_LE(both["CrfMax"].values[1], both["CrfSum"].values[1]);
  }
  EXPECT_EQ(aligned_, dev.source.size() - 1) << "only hypotheses without links are aligned";
}

TEST_F(ToyCrfTest, WhatAListSharesChangesNoScore) {
  const ToyText& dev = data_.dev;
  std::vector<Hypothesis> list;
  for (const std::string& text : dev.target)
    list.push_back(Candidate(text + " xyz " + dev.target[0]));
  Features together = Score(dev.source[0] + " " + dev.source[1], list);
  for (size_t i = 0; i < list.size(); ++i) {
    for (const auto& [name, alone] : Score(dev.source[0] + " " + dev.source[1], {list[i]})) {
      EXPECT_EQ(alone.values[0], together[name].values[i]) << name << " of hypothesis " << i;
    }
  }
}

TEST_F(ToyCrfTest, GivesFiniteScoresAndAFlagToWhatItCannotProduce) {
  Features features =
      Score("cat", {Candidate("le chat"), Candidate("le chat le chat"), Candidate("")});
  EXPECT_EQ(features["CrfSum"].unreachable, (std::vector<bool>{false, true, false}));
  EXPECT_EQ(features["CrfReverse"].unreachable, (std::vector<bool>{false, false, true}));
  EXPECT_DOUBLE_EQ(features["CrfSum"].values[1],
                   features["CrfSum"].values[0] + 2 * kCrfSurplusWordScore);
  const std::string junk = absl::StrJoin(std::vector<std::string>(300, "<s> chat"), " ");
  const Hypothesis longest = Candidate(junk + " " + junk);
  for (const std::string& source : {std::string(), std::string("cat"), junk}) {
    for (const auto& [name, column] : Score(source, {Candidate(""), Candidate("?"), longest})) {
      for (const double value : column.values) EXPECT_TRUE(std::isfinite(value)) << name;
    }
  }
}

TEST_F(ToyCrfTest, PhraseScoresAreADistributionThatFollowsTheLinks) {
  CrfPhraseScorer scorer(*model_, data_.Source("the red cat sees a house ."));
  const auto probability = [&](const std::vector<WordId>& target) {
    const CrfPhraseScore score = scorer.Score(2, 3, target);
    return std::exp(score.classes + score.words);
  };
  double total = probability({});
  for (WordId a = kFirstWord; a < data_.corpus.target.words.size(); ++a) {
    total += probability({a});
    for (WordId b = kFirstWord; b < data_.corpus.target.words.size(); ++b)
      total += probability({a, b});
  }
  EXPECT_NEAR(total, 1, 1e-3);
  EXPECT_GT(probability(data_.Target("chat").ids), 0.5);

  const std::vector<WordId> swapped = data_.Target("chat rouge").ids;
  EXPECT_GT(scorer.Score(1, 3, swapped, {{0, 1}, {1, 0}}).classes,
            scorer.Score(1, 3, swapped).classes + 1);
  const float surplus = scorer.Score(2, 3, data_.Target("le le chat le xyz").ids, {{0, 2}}).classes;
  EXPECT_TRUE(surplus < -5 && surplus > -100) << surplus;
}

TEST_F(ToyCrfTest, TranslatesInEveryWayOfSearching) {
  const auto engine = MakeEngine();
  const Weights weights = engine->DefaultWeights();
  for (const int way : {0, 1, 2}) {
    SearchOptions options;
    options.weights = &weights;
    options.class_lm = way != 1;
    options.bigrams = way != 2;
    size_t right = 0;
    for (size_t i = 0; i < data_.dev.source.size(); ++i) {
      const Hypothesis best =
          Must(engine->Translate(data_.Source(data_.dev.source[i]), options))[0];
      right += absl::StrJoin(best.target.tokens, " ") == data_.dev.target[i];
      EXPECT_EQ(Weights(best.features).Get("StreamLm") == 0, way == 1);
      EXPECT_EQ(Weights(best.features).Get("CrfBigrams") == 0, way == 2);
    }
    EXPECT_GE(right, 20) << "way " << way;
  }
}

TEST_F(ToyCrfTest, ListsDistinctTranslationsThatCopyUnknownWords) {
  const auto engine = MakeEngine();
  const Weights weights = engine->DefaultWeights();
  SearchOptions options;
  options.weights = &weights;
  options.nbest = 10;
  options.prune_beam = 12;
  const Sentence source = data_.Source("the <eps> sees a house .");
  const std::vector<Hypothesis> list = Must(engine->Translate(source, options));
  std::set<std::vector<std::string>> distinct;
  for (const Hypothesis& hypothesis : list) {
    const std::vector<std::string>& tokens = hypothesis.target.tokens;
    distinct.insert(tokens);
    EXPECT_EQ(std::count(tokens.begin(), tokens.end(), "<eps>"), 1);
    EXPECT_EQ(hypothesis.links.size(), tokens.size());
    EXPECT_EQ(hypothesis.total, Must(weights.Total(hypothesis.features)));
    EXPECT_LE(hypothesis.total, list[0].total);
  }
  EXPECT_EQ(distinct.size(), 10);
  EXPECT_TRUE(Contains(Must(engine->Lattice(source, options)), "maison"));

  options.max_lattice_arcs = 5;
  EXPECT_EQ(engine->Translate(source, options).status().code(),
            absl::StatusCode::kResourceExhausted);
}

TEST_F(ToyCrfTest, FollowsAPhraseOrder) {
  const auto engine = MakeEngine();
  const Weights weights = engine->DefaultWeights();
  const Segmentation phrases = {{0, 1, 0, 1}, {2, 3, 1, 2}, {1, 2, 2, 3}, {3, 7, 3, 7}};
  SearchOptions options;
  options.weights = &weights;
  options.reordering = Reordering::kPhrase;
  options.phrase_order = phrases;
  const Hypothesis best =
      Must(engine->Translate(data_.Source("the red cat sees a house ."), options))[0];
  EXPECT_EQ(absl::StrJoin(best.target.tokens, " "), "le chat rouge voit une maison .");
  EXPECT_EQ(FormatLinks(best.links), "0-0 1-2 2-1 3-3 4-4 5-5 6-6");
}

}  // namespace
}  // namespace weft
