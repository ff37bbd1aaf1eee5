#include "engines/combined/hints.h"

#include <set>

#include "base/random.h"
#include "model/text_hints.h"
#include "model/translator.h"
#include "tests/lib/build/toy_model.h"
#include "tests/support/support.h"
#include "text/tokens.h"

namespace weft {
namespace {

absl::StatusOr<TranslateResult> WithHints(const std::string& text,
                                          const std::vector<TextHint>& hints,
                                          TranslateOptions options = {}) {
  options.with_hints = true;
  WEFT_ASSIGN_OR_RETURN(const Translator translator, Translator::Create(ToyModel(), options));
  return translator.Translate(text, hints);
}

TEST(Hints, SupplyAWordThatTheModelNeverSaw) {
  const Translation best =
      Must(WithHints("the red unicorn sees a cow .", {{"la licorne rouge voit une vache .", {}}}))
          .nbest[0];
  EXPECT_EQ(best.text, "la licorne rouge voit une vache .");
  EXPECT_EQ(std::count(best.hinted_tokens.begin(), best.hinted_tokens.end(), 1), 1);
}

TEST(Hints, KeepTheCapitalsThatTheTruecaserWouldTake) {
  const TextProcessor text = Must(
      TextProcessor::Train({"en", "de"}, std::vector<TextPair>{{"to open", "zu öffnen"}}, {}, 1));
  const std::vector<TextHint> hints = {{"_Fehler beim Öffnen", {}}};
  const std::vector<std::string> tokens = text.Tokenize(Side::kTarget, hints[0].text);
  const auto finish = [&](HintFate fate) {
    const HintWriting writing(text, hints, {HintOutcome{fate, {}}});
    return text
        .Finish(text.Prepare("_Error on open"),
                {{tokens, {}, nullptr, true, writing.Written(tokens), writing.access_key()}})
        .text;
  };
  EXPECT_EQ(finish(HintFate::kLeftOut), "F_ehler beim öffnen");
  EXPECT_EQ(finish(HintFate::kKept), "_Fehler beim Öffnen");
}

TEST(Hints, ThatAreEmptyForeignOrUnrelatedChangeNothing) {
  const std::string text = "the red cat sees a green house .";
  const Translation plain = Must(ToyModel().Translate(text, {})).nbest[0];
  const std::vector<std::string> useless = {"", text, "die rote Katze sieht ein Haus .",
                                            "chien chien", std::string(5000, 'x')};
  for (const std::string& hint : useless) {
    const Translation best = Must(WithHints(text, {{hint, {}}})).nbest[0];
    EXPECT_EQ(best.text, plain.text) << hint;
    EXPECT_NEAR(best.total, plain.total, 1e-4) << hint;
  }
}

TEST(Hints, ThatAreCutShortOrLoopLoseAndAddNothing) {
  const std::string text = "the red cat sees a green house .";
  const std::string plain = Must(ToyModel().Translate(text, {})).nbest[0].text;
  const auto fate_of = [&](const std::string& hint) {
    const TranslateResult result = Must(WithHints(text, {{hint, {}}}));
    EXPECT_EQ(result.nbest[0].text, plain) << hint;
    EXPECT_EQ(result.hints.at(0).reasons.empty(), hint == plain) << hint;
    return result.hints.at(0).fate;
  };
  EXPECT_EQ(fate_of(plain), HintFate::kKept);
  EXPECT_EQ(fate_of("le chat rouge"), HintFate::kMended);
  EXPECT_EQ(fate_of("le chat rouge voit une maison verte une maison verte une maison verte ."),
            HintFate::kLeftOut);
  EXPECT_EQ(fate_of("désolé , je ne peux pas vous aider ."), HintFate::kLeftOut);
}

TEST(Hints, AreTrustedAsBeforeUnderWeightsThatWereTunedWithoutTrust) {
  const auto translate = [](std::vector<NamedValues> weights) {
    TranslateOptions options;
    options.weights = std::move(weights);
    return Must(WithHints("the cat sees a zyx .", {{"le chat voit un abc .", {}}}, options))
        .nbest[0]
        .total;
  };
  const NamedValues saved = {"HintNgrams0", {0, 0.4, 0.2, 0.2, 0.05}};
  EXPECT_EQ(translate({saved}), translate({saved, {"HintTrust0", {0}}}));
  EXPECT_NE(translate({saved}), translate({saved, {"HintTrust0", {1}}}));
}

TEST(Hints, CountByTheirScoresOrElseByTheirOrder) {
  const std::string text = "the cat sees a zyx .";
  const std::string one = "le chat voit un abc .";
  const std::string other = "le chat voit un def .";
  EXPECT_EQ(Must(WithHints(text, {{one, {}}, {other, {}}})).nbest[0].text, one);
  EXPECT_EQ(Must(WithHints(text, {{one, -900}, {other, -800}})).nbest[0].text, other);
  EXPECT_TRUE(FailsWith(WithHints(text, {{one, 0}, {other, NAN}}), {"hint 2", "not finite"}));
}

TEST(Hints, YieldToTheGlossary) {
  TranslateOptions options;
  options.glossary = {{"cat", "matou"}};
  const std::string best =
      Must(WithHints("the cat sees a cow .", {{"le chat voit une vache .", {}}}, options))
          .nbest[0]
          .text;
  EXPECT_TRUE(Contains(best, "matou"));
  EXPECT_FALSE(Contains(best, "chat"));
}

TEST(Hints, ChooseTheWeightsThatTakeThemAndNeedOne) {
  TranslateOptions options;
  options.weights = {{"HintNgrams0", {1, 1, 1, 1, 0}}};
  EXPECT_EQ(Must(Translator::Create(ToyModel(), options)).choice().name(), "combined-hints");
  options = {};
  options.search.beam = 4;
  EXPECT_EQ(Must(Translator::Create(ToyModel(), options)).choice().name(), "combined-fast");
  options.with_hints = true;
  EXPECT_EQ(Must(Translator::Create(ToyModel(), options)).choice().name(), "combined-hints");
  options.engine = "crf";
  EXPECT_TRUE(
      FailsWith(Translator::Create(ToyModel(), options), {"hints need the combined engine"}));
}

TEST(Hints, AnyHintLeavesAWholeTranslationWhoseFeaturesAddUp) {
  const ToyText text = MakeToyText(30, 11);
  TranslateOptions options;
  options.with_hints = true;
  const Weights& weights = Must(ChooseEngine(ToyModel(), options)).set->weights;
  options.search.nbest = 5;
  Random random(1);
  for (size_t i = 0; i < text.source.size(); ++i) {
    std::vector<std::string> words = SplitTokens(text.target[i] + " zyx");
    random.Shuffle(words);
    const TranslateResult result = Must(WithHints(
        text.source[i], {{absl::StrJoin(words, " "), {}}, {text.target[i], {}}}, options));
    for (const Translation& each : result.nbest) {
      EXPECT_NEAR(each.total, Must(weights.Total(each.features)), 1e-6);
      int covered = 0;
      for (const Segment& segment : each.segmentation)
        covered += segment.source_end - segment.source_begin;
      EXPECT_EQ(covered, static_cast<int>(each.source_tokens.size()));
    }
  }
}

TEST(HintNgrams, CountAsBruteForceDoes) {
  Random random(2);
  const auto random_words = [&] {
    Sentence words;
    for (size_t i = random.Below(9); i > 0; --i) words.ids.push_back(kFirstWord + random.Below(3));
    words.tokens.resize(words.ids.size());
    return words;
  };
  const auto marked = [](const Sentence& sentence) {
    std::vector<HintSymbol> symbols = {kBeginSentence};
    symbols.insert(symbols.end(), sentence.ids.begin(), sentence.ids.end());
    symbols.push_back(kEndSentence);
    return symbols;
  };
  const FeatureVector weights =
      ToFeatureVector(DefaultSearchWeights(ToySearchModels(), /*with_hints=*/true));
  for (int round = 0; round < 200; ++round) {
    const std::vector<Sentence> targets = {random_words(), random_words()};
    std::vector<AlignedHint> hints = {{&targets[0], 0.75, {}, {}, {}, {}},
                                      {&targets[1], 0.25, {}, {}, {}, {}}};
    for (AlignedHint& hint : hints)
      hint.rarities.assign(hint.target->ids.begin(), hint.target->ids.end());
    const std::vector<HintSymbol> query = marked(random_words());
    HintNgrams::Counts expected = {};
    for (const AlignedHint& hint : hints) {
      const std::vector<HintSymbol> own = marked(*hint.target);
      for (size_t end = 2; end <= query.size(); ++end) {
        for (size_t n = 1; n <= std::min<size_t>(end, kHintOrder); ++n) {
          const bool has = std::search(own.begin(), own.end(), query.begin() + (end - n),
                                       query.begin() + end) != own.end();
          expected[n - 1] += has ? hint.weight : 0;
          if (has && n == 1 && end < query.size())
            expected[kHintOrder] += hint.weight * query[end - 1];
        }
      }
    }
    const HintNgrams ngrams(hints, weights);
    const absl::Span<const HintSymbol> words = absl::MakeConstSpan(query).subspan(1);
    HintNgrams::Counts counts = {};
    HintNgrams::State state = ngrams.BeginState();
    ngrams.Count(words, state, counts);
    ASSERT_EQ(counts, expected);
    const float score = ngrams.Score(words, state = ngrams.BeginState());
    ASSERT_NEAR(score,
                std::inner_product(counts.begin(), counts.end(), &weights[kHintNgramFeatures], 0.0),
                1e-4);
    ASSERT_LE(score, ngrams.BestScore(words) + 1e-4);
  }
}

TEST(Hints, OfAParagraphAreCutIntoItsSentences) {
  const TempDir folder;
  BuildOptions build = ToyBuildOptions(folder);
  build.text.tokenized = false;
  ASSERT_OK(BuildModel(build));
  const auto model = Must(Model::Load(build.out));
  TranslateOptions options;
  options.with_hints = true;
  options.use_memory = false;
  const Translation best =
      Must(Must(Translator::Create(*model, options))
               .Translate("The cat sees a zyx. The dog sees a wvu.",
                          {{"Le chat voit un abc. Le chien voit un def.", {}}}))
          .nbest[0];
  EXPECT_TRUE(Contains(best.text, "chat voit un abc"));
  EXPECT_TRUE(Contains(best.text, "chien voit un def"));
}

}  // namespace

}  // namespace weft
