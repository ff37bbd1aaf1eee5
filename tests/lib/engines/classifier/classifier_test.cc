#include <algorithm>
#include <atomic>
#include <cmath>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/random.h"
#include "engines/classifier/classifier_engine.h"
#include "engines/classifier/classifier_scorer.h"
#include "engines/classifier/default_choice.h"
#include "lm/word_lm.h"
#include "tests/support/checksum.h"
#include "tests/support/support.h"
#include "tests/support/thread_ranks.h"
#include "tests/support/toy_language.h"
#include "text/tokens.h"

namespace weft {
namespace {

// A corpus with all that an engine is made from.
struct Workshop {
  explicit Workshop(ToyText given)
      : text(std::move(given)),
        corpus(text.ToCorpus()),
        bilanguage(Bilanguage::Train(corpus, text.links)),
        lm(std::make_shared<const WordLm>(
            corpus.target.words,
            Must(NgramModel::Estimate(corpus.target.sentences, corpus.target.words.size(), {})))) {}

  LabelClassifier Train(ClassifierKind kind, const ClassifierOptions& options = {},
                        const Communicator& comm = {}) const {
    return Must(LabelClassifier::Train(
        kind, {corpus, {}, {}}, bilanguage,
        bilanguage.PairSentences(corpus, text.links, PairOrder::kSource), options, comm));
  }

  // Saved and loaded, as a server has it.
  ClassifierEngine::Parts Parts(ClassifierKind kind, const ClassifierOptions& options = {}) const {
    return {"Score",
            std::make_shared<const LabelClassifier>(
                Must(LabelClassifier::Load(SaveAndOpen(Train(kind, options)), bilanguage))),
            corpus.target.words, lm};
  }

  Sentence Source(const std::string& line) const {
    return {SplitTokens(line), corpus.source.words};
  }
  Sentence Target(const std::string& line) const {
    return {SplitTokens(line), corpus.target.words};
  }

  ToyText text;
  ParallelCorpus corpus;
  Bilanguage bilanguage;
  std::shared_ptr<const WordLm> lm;
};

// Some wrong links give every word several labels, and one sentence several labellings.
const Workshop& NoisyWorkshop() {
  static const Workshop workshop([] {
    ToyText text = MakeToyText(600, 1);
    Random random(2);
    for (Links& links : text.links) {
      Link& link = links[random.Below(links.size())];
      if (link.source > 0 && random.Below(3) == 0) --link.source;
    }
    return text;
  }());
  return workshop;
}

std::vector<Hypothesis> TranslateWith(const Engine& engine, const Sentence& source,
                                      SearchOptions options = {}) {
  const Weights weights = engine.DefaultWeights();
  options.weights = &weights;
  return Must(engine.Translate(source, options));
}

std::string TextOf(const Hypothesis& hypothesis) {
  return absl::StrJoin(hypothesis.target.tokens, " ");
}

struct KindCase {
  const char* name;
  ClassifierKind kind;
  bool multiclass = false;
};

class EveryKind : public testing::TestWithParam<KindCase> {
 protected:
  static ClassifierOptions Options() {
    ClassifierOptions options;
    options.labels = 4;      // So that some labels are pooled,
    options.examples = 300;  // and some words sampled.
    options.maxent.multiclass = GetParam().multiclass;
    return options;
  }

  const Workshop& shop_ = NoisyWorkshop();
  const ClassifierEngine::Parts parts_ = shop_.Parts(GetParam().kind, Options());
};

INSTANTIATE_TEST_SUITE_P(Classifier, EveryKind,
                         testing::Values(KindCase{"Frequent", ClassifierKind::kFrequent},
                                         KindCase{"Maxent", ClassifierKind::kMaxent},
                                         KindCase{"Multiclass", ClassifierKind::kMaxent, true},
                                         KindCase{"Memm", ClassifierKind::kMemm},
                                         KindCase{"Dynamic", ClassifierKind::kMaxentDynamic},
                                         KindCase{"Svm", ClassifierKind::kSvm},
                                         KindCase{"Poly2", ClassifierKind::kSvmPoly2}),
                         [](const auto& test) { return std::string(test.param.name); });

TEST_P(EveryKind, ProbabilitiesSumToOne) {
  const LabelScores scores = parts_.classifier->Predict(shop_.Source("the red zebra just sees ."));
  std::vector<float> buffer;
  for (size_t i = 0; i < scores.size(); ++i) {
    for (const PairId previous : {kUnknownWord, kBeginSentence, kFirstWord}) {
      const LabelDistribution labels = scores.After(previous, i, buffer);
      double total = 0;
      for (PairId pair = labels.candidates().begin; pair < labels.candidates().end; ++pair) {
        total += std::exp(labels.LogProbability(pair));
      }
      EXPECT_NEAR(total, i == 2 ? 0 : 1, 1e-3);
      EXPECT_EQ(labels.LogProbability(kUnknownWord), i == 2 ? 0 : LabelDistribution::kFloor);
    }
  }
}

TEST_P(EveryKind, ChoosesByContextCopiesUnknownWordsAndLinks) {
  const ClassifierEngine engine(parts_, {});
  const Hypothesis best =
      TranslateWith(engine, shop_.Source("the cow just resembles the dog <s>"))[0];
  EXPECT_EQ(FormatLinks(best.links), "0-0 1-1 3-2 3-3 4-4 5-5 6-6");
  if (GetParam().kind == ClassifierKind::kFrequent) {
    EXPECT_EQ(best.target.tokens[0], best.target.tokens[4]);
  } else {
    EXPECT_EQ(TextOf(best), "la vache est comme le chien <s>");
  }
}

TEST_P(EveryKind, NBestEqualsBruteForce) {
  const Sentence source = shop_.Source("a green cat finds");
  const Bilanguage& bilanguage = shop_.bilanguage;
  std::vector<std::vector<PairId>> paths = {{}};
  for (const WordId word : source.ids) {
    std::vector<std::vector<PairId>> longer;
    const PairRange pairs = bilanguage.PairsOf(word);
    ASSERT_LE(pairs.size(), kPooledTried + 1);
    for (const std::vector<PairId>& path : paths) {
      for (PairId pair = pairs.begin; pair < pairs.end; ++pair) {
        longer.emplace_back(path).push_back(pair);
      }
    }
    paths = std::move(longer);
  }
  const LabelScores scores = parts_.classifier->Predict(source);

  for (const double word_penalty : {-0.7, 0.7}) {
    std::map<std::vector<WordId>, double> totals;
    for (const std::vector<PairId>& path : paths) {
      std::vector<WordId> words;
      for (const PairId pair : path) {
        for (const WordId word : bilanguage.Words(bilanguage.LabelOf(pair))) words.push_back(word);
      }
      double& total = totals.try_emplace(words, -1e9).first->second;
      total =
          std::max(total, scores.Total(path) - word_penalty * static_cast<double>(words.size()));
    }
    ASSERT_LT(totals.size(), paths.size());
    std::vector<double> ranked;
    ranked.reserve(totals.size());
    for (const auto& entry : totals) ranked.push_back(entry.second);
    std::sort(ranked.rbegin(), ranked.rend());

    ClassifierDefaults defaults;
    defaults.word_penalty = word_penalty;
    SearchOptions options;
    options.beam = 100;
    options.prune_beam = 100;
    for (const int nbest : {1, 3, 60}) {
      options.nbest = nbest;
      const auto list = TranslateWith(ClassifierEngine(parts_, defaults), source, options);
      ASSERT_EQ(list.size(), nbest);
      for (size_t i = 0; i < list.size(); ++i) {
        EXPECT_NEAR(list[i].total, ranked[i], 1e-6);
        EXPECT_NEAR(list[i].total, totals.at(list[i].target.ids), 1e-6);
      }
    }
  }
}

TEST_P(EveryKind, TheScorerRepeatsTheEnginesScore) {
  const Sentence source = shop_.Source("the black cat just likes a car .");
  SearchOptions options;
  options.nbest = 10;
  options.reordering = Reordering::kOutput;
  std::vector<Hypothesis> list = TranslateWith(ClassifierEngine(parts_, {}), source, options);
  Links links = list[0].links;
  list[0].links.clear();
  const ClassifierScorer scorer({"Score", ""}, parts_.classifier,
                                [&](const Sentence&, const Sentence&) { return links; });
  const FeatureColumn column = Must(scorer.Score({source, list}, {0}, {}))[0];
  for (size_t i = 0; i < list.size(); ++i) {
    EXPECT_NEAR(column.values[i], list[i].features[0].values[0], 1e-6);
  }
  EXPECT_LT(Must(scorer.Score({source, {Hypothesis()}}, {0}, {}))[0].values[0], column.values[0]);
  EXPECT_TRUE(Must(scorer.Score({Sentence(), {Hypothesis{source, {}, {}, {}}}}, {0}, {}))[0]
                  .unreachable[0]);
}

TEST_P(EveryKind, IsTheSameOnAnyRanksAndThreads) {
  const uint64_t alone = ChecksumOf(shop_.Train(GetParam().kind, Options()));
  const auto expect_the_same = [&](const Communicator& comm) {
    EXPECT_EQ(ChecksumOf(shop_.Train(GetParam().kind, Options(), comm)), alone);
  };
  expect_the_same(3);
  RunAsRanks(3, expect_the_same);
}

TEST_P(EveryKind, TrainsOnOnePair) {
  const Workshop shop({{"a a b"}, {"x y"}, {{{0, 0}, {2, 1}}}});
  const ClassifierEngine engine(shop.Parts(GetParam().kind, Options()), {});
  EXPECT_EQ(TextOf(TranslateWith(engine, shop.Source("b c"))[0]), "y c");
}

// The source says nothing of whether the translation is "A1 B1" or "A2 B2".
TEST(Classifier, MarkovModelsFollowThePreviousLabel) {
  ToyText text;
  for (int i = 0; i < 100; ++i) {
    text.source.emplace_back("a b");
    text.target.emplace_back(i % 2 == 0 ? "A1 B1" : "A2 B2");
    text.links.push_back({{0, 0}, {1, 1}});
  }
  const Workshop shop(text);
  const auto agreement = [&](ClassifierKind kind) {
    const Sentence source = shop.Source("a b");
    const std::vector<PairId> pairs = shop.bilanguage.Pairs(source.ids, shop.Target("A2 B2").ids,
                                                            text.links[0], PairOrder::kSource);
    return std::exp(shop.Train(kind).Predict(source).Total(pairs));
  };
  EXPECT_NEAR(agreement(ClassifierKind::kMaxent), 0.25, 0.01);
  EXPECT_GT(agreement(ClassifierKind::kMemm), 0.45);
  EXPECT_GT(agreement(ClassifierKind::kMaxentDynamic), 0.45);
}

// "sing" is never seen after "we" or "they", but other verbs are.
TEST(Classifier, CarriesAnEndingOverToARareWord) {
  ToyText text;
  const auto add = [&](const std::string& source, const std::string& target) {
    text.source.push_back(source);
    text.target.push_back(target);
    text.links.push_back({{1, 0}});
  };
  for (int verb = 0; verb < 30; ++verb) {
    add(absl::StrCat("we v", verb), absl::StrCat(verb, "amos"));
    add(absl::StrCat("they v", verb), absl::StrCat(verb, "an"));
  }
  add("you sing", "cantamos");
  add("you sing", "cantan");
  const Workshop shop(text);
  const ClassifierEngine engine(shop.Parts(ClassifierKind::kMaxent), {});
  EXPECT_EQ(TextOf(TranslateWith(engine, shop.Source("we sing"))[0]), "cantamos");
  EXPECT_EQ(TextOf(TranslateWith(engine, shop.Source("they sing"))[0]), "cantan");
}

TEST(Classifier, ChoosesReorderingOnlyWhereItHelps) {
  const Workshop shop(MakeToyText(600, 1));
  const ClassifierEngine::Parts parts = shop.Parts(ClassifierKind::kMaxent);
  const ToyText dev = MakeToyText(40, 7);
  std::vector<Sentence> sources;
  std::vector<Sentence> references;
  std::vector<Sentence> in_source_order;
  for (size_t i = 0; i < dev.source.size(); ++i) {
    sources.push_back(shop.Source(dev.source[i]));
    references.push_back(shop.Target(dev.target[i]));
    in_source_order.push_back(TranslateWith(ClassifierEngine(parts, {}), sources[i])[0].target);
  }
  EXPECT_EQ(Must(ChooseClassifierDefaults(parts, sources, in_source_order, {})).reorder, 0);

  const ClassifierEngine engine(parts,
                                Must(ChooseClassifierDefaults(parts, sources, references, {})));
  const Sentence source = shop.Source("the green cow sees a dog .");
  const Hypothesis best = TranslateWith(engine, source)[0];
  EXPECT_EQ(TextOf(best), "la vache verte voit un chien .");
  EXPECT_EQ(FormatLinks(best.links), "0-0 1-2 2-1 3-3 4-4 5-5 6-6");
  EXPECT_NEAR(best.total, Must(engine.DefaultWeights().Total(best.features)), 1e-6);
  SearchOptions options;
  options.reordering = Reordering::kNone;
  EXPECT_EQ(TextOf(TranslateWith(engine, source, options)[0]), "la verte vache voit un chien .");
}

TEST(Classifier, StopsWhenCancelledOrTooLarge) {
  const Workshop& shop = NoisyWorkshop();
  const ClassifierEngine engine(shop.Parts(ClassifierKind::kFrequent), {});
  const Weights weights = engine.DefaultWeights();
  const Sentence source = shop.Source("the cat sees a dog .");
  SearchOptions options;
  options.weights = &weights;
  options.nbest = 50;
  options.max_lattice_arcs = 20;
  EXPECT_TRUE(absl::IsResourceExhausted(engine.Translate(source, options).status()));
  const std::atomic<bool> cancelled = true;
  options.stop = StopToken(&cancelled, StopToken::Clock::time_point::max());
  EXPECT_TRUE(absl::IsCancelled(engine.Translate(source, options).status()));
}

}  // namespace
}  // namespace weft
