#include <memory>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "corpus/corpus_builder.h"
#include "lm/class_lm.h"
#include "lm/lm_text.h"
#include "lm/mixture_lm.h"
#include "lm/mixture_weights.h"
#include "lm/word_lm.h"
#include "tests/lib/lm/reference_lm.h"

namespace weft {
namespace {

using SharedLm = std::shared_ptr<const LanguageModel>;

SharedLm Reloaded(const LanguageModel& lm) { return Must(LanguageModel::Load(SaveAndOpen(lm))); }

// Five classes, and one with a single word.
ClassMap RoundRobinClasses(const Corpus& text) {
  std::vector<std::string> names(text.words.size(), "alone");
  for (WordId id = kFirstWord + 1; id < names.size(); ++id) names[id] = std::to_string(id % 5);
  return ClassMap::FromNames(text.words, text.sentences.Counts(names.size()), names);
}

SharedLm MakeFormLm(const Corpus& text, LmForm form, const NgramOptions& options) {
  if (form == LmForm::kWord) return Reloaded(Must(WordLm::Estimate(text, options, 1)));
  return Reloaded(Must(ClassLm::Estimate(text, RoundRobinClasses(text), {form, options}, 1)));
}

// After every prefix of `text`, the distribution sums to 1 and agrees with the batch's score.
void ExpectNormalized(const LanguageModel& lm, const Corpus& text) {
  for (const bool begin_sentence : {true, false}) {
    LmBatch batch = MakeLmBatch(text, lm.words());
    batch.begin_sentence = begin_sentence;
    const std::vector<WordScore> scores = lm.ScoreBatch(batch);
    size_t i = 0;
    for (const uint32_t end : batch.ends) {
      LmBatch context;
      context.begin_sentence = begin_sentence;
      for (; i < end; context.Add(batch.words[i], batch.spellings[i]), ++i) {
        context.ends = {static_cast<uint32_t>(context.words.size())};
        const std::vector<float> all = lm.Distribution(context);
        ASSERT_NEAR(SumOfPowers(all), 1, 1e-5);
        ASSERT_NEAR(all[batch.words[i]], scores[i].log10, 1e-6);
      }
    }
  }
}

TEST(ClassLmTest, EveryFormIsAsDefined) {
  const Corpus text = MakeCorpus(RandomLines(300, 80, 1));
  const Corpus test = WithVocabulary(MakeCorpus(RandomLines(60, 120, 2)), text.words);
  const ClassMap map = RoundRobinClasses(text);
  std::vector<uint64_t> counts = text.sentences.Counts(text.words.size());
  counts[kUnknownWord] = counts[kEndSentence] = 1;
  std::vector<double> totals(map.size());
  for (WordId id = 0; id < counts.size(); ++id) totals[map.ClassOf(id)] += counts[id];
  for (const auto& [order, prune] : {std::pair(1, 0), {2, 0}, {4, 0}, {4, 1}, {10, 0}}) {
    ReferenceCounts transitions;
    ReferenceCounts emissions;
    for (size_t i = 0; i < text.sentences.size(); ++i) {
      const Ids words = WithMarkers(text.sentences[i]);
      const Ids classes = map.ClassesOf(words);
      for (size_t j = 1; j < words.size(); ++j) {
        transitions.Add(Tail(classes, j, order - 1), classes[j]);
        emissions.Add(Tail(classes, j + 1, order), words[j], 2);
      }
    }
    const NgramOptions options = {order, Smoothing::kWittenBell, {static_cast<uint64_t>(prune)}};
    const LmBatch batch = MakeLmBatch(test, text.words);
    const auto stream = MakeFormLm(text, LmForm::kStream, options)->ScoreBatch(batch);
    const auto plain = MakeFormLm(text, LmForm::kClass, options)->ScoreBatch(batch);
    const auto fullibm = MakeFormLm(text, LmForm::kFullibm, options)->ScoreBatch(batch);
    NgramOptions quantized = options;
    quantized.layout = NgramLayout::kQuantized;
    const auto rounded = MakeFormLm(text, LmForm::kFullibm, quantized)->ScoreBatch(batch);
    for (size_t i = 0, at = 0; i < test.sentences.size(); ++i) {
      const Ids words = WithMarkers(test.sentences[i]);
      const Ids classes = map.ClassesOf(words);
      for (size_t j = 1; j < words.size(); ++j, ++at) {
        const double step = transitions.WittenBell(Tail(classes, j, order - 1), classes[j],
                                                   1.0 / (map.size() - 1.0), 0, prune);
        const double share = counts[words[j]] / totals[classes[j]];
        const double refined =
            emissions.WittenBell(Tail(classes, j + 1, order), words[j], share, 2, prune);
        ASSERT_NEAR(stream[at].log10, std::log10(step), 1e-5);
        ASSERT_NEAR(plain[at].log10, std::log10(step * share), 1e-5);
        ASSERT_NEAR(fullibm[at].log10, std::log10(step * refined), 1e-5) << order;
        ASSERT_NEAR(rounded[at].log10, fullibm[at].log10, 0.01 * order);
      }
    }
  }
}

TEST(LmFormsTest, EveryFormThatPredictsWordsSumsToOne) {
  const Corpus open = MakeCorpus(RandomLines(200, 60, 1));
  // It lacks some of the text's words, and has some that the text lacks.
  const Corpus closed = WithVocabulary(open, MakeCorpus({"w0 w1 w2 w3 w5 w8 w9 x y z"}).words);
  const Corpus test = MakeCorpus(RandomLines(15, 90, 2));
  for (const LmForm form : {LmForm::kWord, LmForm::kClass, LmForm::kFullibm}) {
    for (const Smoothing smoothing : {Smoothing::kKneserNey, Smoothing::kWittenBell}) {
      for (const Corpus* text : {&open, &closed}) {
        ExpectNormalized(*MakeFormLm(*text, form, {4, smoothing, {}}), test);
        ExpectNormalized(*MakeFormLm(*text, form, {4, smoothing, {0, 1, 2}}), test);
      }
    }
  }
}

TEST(ClassLmTest, AnUnknownWordCanTakeAGuessedClass) {
  const Corpus text = MakeCorpus({"he walked home", "he talked home", "he jumped home"});
  const ClassMap map = ClassMap::FromNames(text.words, text.sentences.Counts(8),
                                           {"", "", "", "he", "verb", "home", "verb", "verb"});
  const Corpus seen = MakeCorpus({"he talked home"});
  const Corpus unseen = MakeCorpus({"he stalked home"});
  for (const bool guess : {false, true}) {
    const SharedLm lm =
        Reloaded(Must(ClassLm::Estimate(text, map, {LmForm::kClass, {}, guess}, 1)));
    EXPECT_EQ(MeasurePerplexity(*lm, seen).including_oovs ==
                  MeasurePerplexity(*lm, unseen).including_oovs,
              guess);
  }
}

class MixtureLmTest : public testing::Test {
 protected:
  // The two texts have different words.
  const Corpus first_ = MakeCorpus(RandomLines(200, 70, 1));
  const Corpus second_ = MakeCorpus(RandomLines(200, 90, 3));
  const Corpus dev_ = MakeCorpus(RandomLines(40, 120, 2));
  const SharedLm word_ = MakeFormLm(first_, LmForm::kWord, {});
  MixtureLm mixture_ = Must(MixtureLm::Create(
      {word_, MakeFormLm(second_, LmForm::kClass, {}), MakeFormLm(first_, LmForm::kFullibm, {})}));
};

TEST_F(MixtureLmTest, SumsToOneOverTheUnionOfVocabularies) {
  ASSERT_GT(mixture_.words().size(), second_.words.size());
  ExpectNormalized(*Reloaded(mixture_), dev_);
  for (const bool per_class : {false, true}) {
    ASSERT_OK(mixture_.Fit(dev_, per_class));
    ExpectNormalized(*Reloaded(mixture_), dev_);
  }
  ExpectNormalized(*Reloaded(Must(MixtureLm::Create({word_, Reloaded(mixture_)}))), dev_);
}

TEST_F(MixtureLmTest, NoPointOfAGridBeatsTheFittedWeights) {
  ASSERT_OK(mixture_.Fit(dev_, true));
  const double per_class = MeasurePerplexity(*Reloaded(mixture_), dev_).excluding_oovs;
  ASSERT_OK(mixture_.Fit(dev_, false));
  const double fitted = MeasurePerplexity(*Reloaded(mixture_), dev_).excluding_oovs;
  EXPECT_LT(per_class, fitted);
  for (int a = 0; a <= 10; ++a) {
    for (int b = 0; a + b <= 10; ++b) {
      ASSERT_OK(mixture_.SetWeights({1.0 * a, 1.0 * b, 10.0 - a - b}));
      EXPECT_GE(MeasurePerplexity(mixture_, dev_).excluding_oovs, fitted - 1e-4);
    }
  }
}

TEST_F(MixtureLmTest, RefusesWhatCannotBeMixed) {
  EXPECT_TRUE(FailsWith(mixture_.SetWeights({1, 1}), {"2 weights for 3"}));
  EXPECT_TRUE(FailsWith(mixture_.SetWeights({1, -1, 1}), {"negative"}));
  EXPECT_TRUE(FailsWith(mixture_.SetWeights({1, NAN, 1}), {"finite"}));
  EXPECT_TRUE(
      FailsWith(MixtureLm::Create({word_, MakeFormLm(first_, LmForm::kStream, {})}), {"stream"}));
  EXPECT_TRUE(FailsWith(Must(MixtureLm::Create({word_, word_})).Fit(dev_, true), {"per class"}));
}

TEST(MixtureWeightsTest, EachGroupFindsItsOwnLm) {
  MixtureEvidence evidence = {2, {}, {}};
  for (uint32_t i = 0; i < 400; ++i) {
    evidence.groups.push_back(i % 2);
    evidence.probabilities.push_back(i % 2 == 0 ? 0.5 : 0.01);
    evidence.probabilities.push_back(i % 2 == 0 ? 0.01 : 0.5);
  }
  const std::vector<double> weights = FitMixtureWeightsByGroup(evidence, 3);
  EXPECT_GT(weights[0], 0.95);
  EXPECT_GT(weights[3], 0.95);
  EXPECT_NEAR(weights[4], 0.5, 1e-6);  // No words: the overall weights.
}

// Kneser-Ney's expected values are KenLM's.
TEST(LmFormsTest, MatchTheExpectedScoresOnRussianProse) {
  WEFT_REQUIRE_SHARED_DATA();
  const Corpus text = Must(ReadTokenizedCorpus(SharedData("ru-prose/train.ru.gz")));
  const Corpus test = Must(ReadTokenizedCorpus(SharedData("ru-prose/test.ru.gz")));
  const LmBatch batch = MakeLmBatch(test, text.words);
  const int threads = 2;
  std::vector<std::vector<WordScore>> scores = {
      Must(WordLm::Estimate(text, {}, threads)).ScoreBatch(batch)};
  const ClassMap map = Must(ClassMap::Read(SharedData("ru-prose/classes600.tsv.gz"), text.words,
                                           text.sentences.Counts(text.words.size())));
  const ClassLm fullibm = Must(ClassLm::Estimate(text, map, {}, threads));
  scores.push_back(fullibm.InSimplerForm(LmForm::kStream).ScoreBatch(batch));
  scores.push_back(fullibm.InSimplerForm(LmForm::kClass).ScoreBatch(batch));
  scores.push_back(fullibm.ScoreBatch(batch));
  size_t at = 0;
  for (const std::string& line : Must(ReadLines(SharedData("ru-prose/test.expected.gz")))) {
    for (const absl::string_view token : absl::StrSplit(line, ' ')) {
      const std::vector<absl::string_view> values = absl::StrSplit(token, ',');
      ASSERT_EQ(values[1] == "-", batch.words[at] == kUnknownWord);
      for (size_t form = 0; form < values.size() && values[form] != "-"; ++form) {
        double expected = 0;
        ASSERT_TRUE(absl::SimpleAtod(values[form], &expected));
        ASSERT_NEAR(scores[form][at].log10, expected, 1e-4) << "form " << form << ", word " << at;
      }
      ++at;
    }
  }
  EXPECT_EQ(at, batch.ends[999]);
}

}  // namespace
}  // namespace weft
