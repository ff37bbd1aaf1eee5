#include <cmath>

#include "absl/strings/str_join.h"
#include "align/training.h"
#include "check/checker.h"
#include "check/confidence.h"
#include "check/numbers.h"
#include "tests/support/negated_toy.h"
#include "text/tokens.h"

namespace weft {
namespace {

TEST(Polarity, IsLearntFromEitherSideAndGivesNoCreditForCompany) {
  const ParallelCorpus corpus = MakeNegatedToyText(2000, 1).ToCorpus();
  const ParallelCorpus swapped = {corpus.target, corpus.source};
  const Polarities forward = LearnPolarities(corpus, "en", "xx");
  const Polarities backward = LearnPolarities(swapped, "xx", "en");
  for (const Polarities& each : {forward, Polarities{backward.target, backward.source}}) {
    const auto source = [&](const char* word) {
      return each.source.words[corpus.source.words.Find(word)];
    };
    const auto target = [&](const char* word) {
      return each.target.words[corpus.target.words.Find(word)];
    };
    EXPECT_GT(source("unable").negativity, kStrongNegation);
    EXPECT_LT(source("could").negativity, 0.1);
    EXPECT_LT(source("cat").concord, 0.1);
    EXPECT_GT(std::max(target("ne").negativity, target("pas").negativity), kStrongNegation);
    EXPECT_GT(std::min(target("ne").concord, target("pas").concord), kStrongNegation);
    EXPECT_LT(target("peut").negativity, 0.1);
  }
  for (const Polarity& word : LearnPolarities(corpus, "xx", "yy").target.words)
    EXPECT_EQ(word.concord, 0);
}

TEST(NegationIdioms, AreThePhrasesWhoseTranslationsAreNotNegative) {
  ToyText text = MakeNegatedToyText(2000, 1);
  for (int i = 0; i < 30; ++i) {
    text.source.emplace_back("quite a few cats");
    text.target.emplace_back("ne manque pas de chats");
  }
  const ParallelCorpus corpus = text.ToCorpus();
  const Polarities polarities = LearnPolarities(corpus, "en", "fr");
  const NegationIdioms& idioms = polarities.target.idioms;
  EXPECT_LT(polarities.source.words[corpus.source.words.Find("quite")].negativity, kWeakNegation);
  const auto holds = [&](const char* phrase, size_t at) {
    return idioms.Holds(corpus.target.words.FindAll(SplitTokens(phrase)), at);
  };
  EXPECT_TRUE(holds("ne manque pas", 0) || holds("ne manque pas", 2));
  EXPECT_FALSE(holds("ne peut pas", 0) || holds("ne peut pas", 2));
}

TEST(DigitRuns, AreTheSameInEveryWayOfWritingANumber) {
  const auto lone = [](const char* source, const char* target) {
    std::vector<DigitRun> from = FindDigitRuns(SplitTokens(source));
    std::vector<DigitRun> to = FindDigitRuns(SplitTokens(target));
    RemoveSharedRuns(from, to);
    const auto spell = [](std::string* out, const DigitRun& run) { *out += run.digits; };
    return absl::StrJoin(from, " ", spell) + "|" + absl::StrJoin(to, " ", spell);
  };
  EXPECT_EQ(lone("1,500.25 at 09:30", "à 9h30 , 1 500,25"), "|");
  EXPECT_EQ(lone("42 files", "٤٢ ملف"), "|");
  EXPECT_EQ(lone("1.5", "15"), "1 5|15");
  EXPECT_EQ(lone("1.05", "1,5"), "05|5");
  EXPECT_EQ(lone("CO2 &#91;", "CO3"), "2|3");
}

class FittedChecker : public testing::Test {
 protected:
  std::vector<SentencePair> Pairs(size_t count, uint64_t seed) const {
    const ToyText text = MakeNegatedToyText(count, seed);
    std::vector<SentencePair> pairs;
    pairs.reserve(count);
    for (size_t i = 0; i < count; ++i) {
      pairs.push_back({{SplitTokens(text.source[i]), corpus_.source.words},
                       {SplitTokens(text.target[i]), corpus_.target.words}});
    }
    return pairs;
  }

  std::vector<CheckerExample> Examples(uint64_t seed, int threads = 1) const {
    return MakeCheckerExamples(profiles_, aligned_.aligner, Pairs(300, seed), seed, threads);
  }

  const ParallelCorpus corpus_ = MakeNegatedToyText(2000, 1).ToCorpus();
  const AlignedCorpus aligned_ = Must(TrainAligner(corpus_, {}));
  const LanguageProfiles profiles_ =
      Must(LanguageProfiles::Learn(corpus_, aligned_.links, "en", "fr", 1));
};

TEST_F(FittedChecker, KeepsSoundPairsAndCatchesEachFaultInOthers) {
  const Checker checker = Must(Checker::Load(SaveAndOpen(Checker::Fit(Examples(2)))));
  std::array<double, kFaults + 1> kept = {};
  std::array<double, kFaults + 1> all = {};
  for (const CheckerExample& example : Examples(3, /*threads=*/3)) {
    const Verdict verdict = checker.Judge(example.evidence);
    ASSERT_EQ(verdict.sound(), verdict.probability >= 0.5);
    for (const TranslationProblem& problem : verdict.problems) {
      EXPECT_LE(problem.source.end, example.evidence.source.whole.end);
      EXPECT_LE(problem.target.end, example.evidence.target.whole.end);
    }
    kept[example.fault] += verdict.sound() ? 1 : 0;
    ++all[example.fault];
  }
  EXPECT_GT(kept[kFaults] / all[kFaults], 0.95);
  for (int fault = 0; fault < kFaults; ++fault) EXPECT_LT(kept[fault] / all[fault], 0.15) << fault;
}

TEST_F(FittedChecker, DoesNotLookForAFaultThatIsLeftOut) {
  const Checker checker = Checker::Fit(Examples(2), std::bitset<kFaults>().set(kNumberFault));
  for (const CheckerExample& example : Examples(3)) {
    for (const TranslationProblem& problem : checker.Judge(example.evidence).problems) {
      ASSERT_NE(problem.kind, ProblemKind::kNumber);
    }
  }
}

TEST_F(FittedChecker, ProfilesAreTheSameOnceSaved) {
  const LanguageProfiles loaded = Must(
      LanguageProfiles::Load(SaveAndOpen(profiles_), corpus_.source.words, corpus_.target.words));
  const Sentence source(SplitTokens("not the zebra sees 12 houses"), corpus_.source.words);
  const Sentence target(SplitTokens("le zèbre voit une maison"), corpus_.target.words);
  EXPECT_EQ(GatherEvidence(loaded, aligned_.aligner, source, target).source.clues,
            GatherEvidence(profiles_, aligned_.aligner, source, target).source.clues);
  EXPECT_FALSE(LanguageProfiles::Load(SaveAndOpen(profiles_), Vocabulary(), Vocabulary()).ok());
}

TEST(Confidence, RecoversALogisticLawAndUsesOnlyTheFeaturesThatItWasFittedWith) {
  Random random(1);
  std::vector<ConfidenceExample> examples(20'000);
  for (ConfidenceExample& example : examples) {
    const double clue = 4 * random.Uniform();
    const double feature = -4 * random.Uniform();
    example.input.evidence.source.clues[kLinkStrength] = static_cast<float>(clue);
    example.input.features = {{"LM0", {feature}}};
    example.chrf = 1 / (1 + std::exp(-0.5 * clue - 0.5 * feature));
  }
  const ConfidenceModel model =
      Must(ConfidenceModel::Load(SaveAndOpen(ConfidenceModel::Fit(examples))));
  for (size_t i = 0; i < 50; ++i)
    EXPECT_NEAR(model.Predict(examples[i].input), examples[i].chrf, 0.01);
  ConfidenceInput other = examples[0].input;
  other.features[0].name = "Other0";
  const double before = model.Predict(other);
  other.features[0].values[0] -= 3;
  EXPECT_EQ(model.Predict(other), before);
  EXPECT_LT(LowerForProblems(0.6, {0.49, {{ProblemKind::kNumber, {}, {}}}}), 0.6);
}

}  // namespace
}  // namespace weft
