#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "absl/strings/str_join.h"
#include "engines/combined/beam_search.h"
#include "engines/combined/combined_engine.h"
#include "engines/combined/derivation.h"
#include "engines/common/bilanguage_component.h"
#include "engines/common/lm_loading.h"
#include "tests/lib/build/toy_model.h"
#include "text/tokens.h"

namespace weft {
namespace {

const SearchModels& ToySearchModels() {
  return dynamic_cast<const CombinedEngine&>(*ToyModel().engines().front().engine).models();
}

// The best total of each translation, by trying every sequence of options.
class ExhaustiveSearch {
 public:
  ExhaustiveSearch(const TranslationOptions& options, const FeatureVector& weights, int limit)
      : options_(options), weights_(weights), limit_(limit), covered_(options.size()) {
    Extend(0);
  }

  std::map<std::vector<std::string>, double> totals;

 private:
  void Extend(int previous_end) {
    const int gap = std::find(covered_.begin(), covered_.end(), false) - covered_.begin();
    if (gap == options_.size()) return Record();
    for (int begin = gap; begin < options_.size(); ++begin) {
      for (const TranslationOptions::Span& span : options_.From(begin)) {
        const auto first = covered_.begin() + begin;
        const auto last = covered_.begin() + span.end;
        if (std::count(first, last, true) > 0 || std::abs(begin - previous_end) > limit_ ||
            (begin != gap && span.end - gap > limit_)) {
          continue;
        }
        std::fill(first, last, true);
        for (const TranslationOption& option : span.options) {
          path_.push_back(&option);
          Extend(span.end);
          path_.pop_back();
        }
        std::fill(first, last, false);
      }
    }
  }

  void Record() {
    const FeatureVector features = FeaturesOf(ToySearchModels().lms, options_, path_);
    const double total =
        std::inner_product(weights_.begin(), weights_.end(), features.begin(), 0.0);
    double& best =
        totals.emplace(SpellOut(ToySearchModels().target_words, path_).target.tokens, total)
            .first->second;
    best = std::max(best, total);
  }

  const TranslationOptions& options_;
  const FeatureVector& weights_;
  int limit_;
  std::vector<bool> covered_;
  std::vector<const TranslationOption*> path_;
};

TEST(CombinedSearch, AWideBeamFindsWhatBruteForceFinds) {
  // Recombination is exact but for these weights.
  FeatureVector weights = ToFeatureVector(DefaultSearchWeights(ToySearchModels()));
  std::fill_n(&weights[kBeforeNextFeatures], kOrientations, 0);
  for (const char* text : {"the red cat just sees", "a zyx resembles heavy cow"}) {
    for (const int limit : {0, 2, 3, 5}) {
      const Sentence source(SplitTokens(text), ToyModel().loaded().source_words);
      TranslationOptions options(ToySearchModels(), source, {}, weights);
      ASSERT_OK(options.Collect(2, {}));
      const ExhaustiveSearch exhaustive(options, weights, limit);
      std::vector<double> expected;
      for (const auto& entry : exhaustive.totals) expected.push_back(entry.second);
      std::sort(expected.rbegin(), expected.rend());
      expected.resize(std::min<size_t>(expected.size(), 30));

      const SearchGraph graph =
          Must(BeamSearch(ToySearchModels(), options, weights, {50'000, limit}, {}));
      const std::vector<Derivation> found = Must(BestDerivations({graph}, 30, {}));
      ASSERT_EQ(found.size(), expected.size()) << text << ", limit " << limit;
      for (size_t i = 0; i < found.size(); ++i) {
        EXPECT_NEAR(found[i].score, expected[i], 1e-3)
            << text << ", limit " << limit << ", rank " << i;
        const Hypothesis words = SpellOut(ToySearchModels().target_words, found[i].options);
        EXPECT_NEAR(exhaustive.totals.at(words.target.tokens), expected[i], 1e-3);
      }
    }
  }
}

TEST(CombinedSearch, TheBestPathsScoreIsItsWeightedFeatures) {
  SearchModels models = ToySearchModels();
  const LoadedParts& loaded = ToyModel().loaded();
  const LmChoice every_lm = LmChoice().set();
  models.lms = SearchLms(FindLm<WordLm>(loaded, "word"), FindLm<ClassLm>(loaded, "fullibm"),
                         loaded.Get<PairNgrams>().ngrams, FindLm<MixtureLm>(loaded, "mixture"),
                         every_lm, loaded.target_words);
  const FeatureVector weights = ToFeatureVector(DefaultSearchWeights(models));
  for (const std::string& text : MakeToyText(20, 7).source) {
    const Sentence source(SplitTokens(text), ToyModel().loaded().source_words);
    TranslationOptions options(models, source, {}, weights);
    ASSERT_OK(options.Collect(5, {}));
    const SearchGraph graph = Must(BeamSearch(models, options, weights, {3, 6}, {}));
    const Derivation best = Must(BestDerivations({graph}, 1, {}))[0];
    const FeatureVector features = FeaturesOf(models.lms, options, best.options);
    EXPECT_NEAR(best.score,
                std::inner_product(weights.begin(), weights.end(), features.begin(), 0.0), 1e-3);
  }
}

TEST(CombinedEngine, TranslatesUnseenToySentences) {
  const ToyText test = MakeToyText(40, 9);
  int right = 0;
  for (size_t i = 0; i < test.source.size(); ++i) {
    right += Must(ToyModel().Translate(test.source[i], {})).nbest[0].text == test.target[i];
  }
  EXPECT_GE(right, 38);
}

TEST(CombinedEngine, ListsAreDistinctOrderedAndAddUp) {
  TranslateOptions options;
  options.search.nbest = 25;
  const auto list = Must(ToyModel().Translate("the red cat sees a green house .", options)).nbest;
  ASSERT_EQ(list.size(), 25U);
  const Weights weights(ToyModel().info().engines[0].weights);
  std::set<std::string> texts;
  for (size_t i = 0; i < list.size(); ++i) {
    EXPECT_TRUE(texts.insert(list[i].text).second);
    EXPECT_LE(list[i].total, list[i == 0 ? 0 : i - 1].total);
    EXPECT_NEAR(list[i].total, Must(weights.Total(list[i].features)), 1e-6);
    EXPECT_EQ(list[i].segmentation.back().target_end,
              static_cast<int>(list[i].target_tokens.size()));
  }
  EXPECT_EQ(FormatLinks(list[0].links), "0-0 1-2 2-1 3-3 4-4 5-6 6-5 7-7");
}

TEST(CombinedEngine, CopiesAnUnknownWordOrGuessesItByItsStem) {
  EXPECT_EQ(Must(ToyModel().Translate("the cat sees <s> |||", {})).nbest[0].text,
            "le chat voit <s> |||");
  EXPECT_EQ(Must(ToyModel().Translate("the boats", {})).nbest[0].text, "le bateau");
}

TEST(CombinedEngine, UsesAForcedTermThatItNeverSaw) {
  TranslateOptions options;
  options.glossary = {{"black cow", "holstein pie noire"}, {"cat", "chien"}};
  EXPECT_EQ(
      Must(ToyModel().Translate("the cat sees a black cow .", options)).nbest[0].text.substr(0, 15),
      "le chien voit u");
  EXPECT_TRUE(Contains(Must(ToyModel().Translate("a black cow .", options)).nbest[0].text,
                       " holstein pie noire ."));
}

TEST(CombinedEngine, TranslatesAVeryLongSentenceWithAnyBeam) {
  const ToyText text = MakeToyText(40, 4);
  for (const int beam : {1, 20}) {
    TranslateOptions options;
    options.search.beam = beam;
    options.search.window = 63;
    const Translation best =
        Must(ToyModel().Translate(absl::StrJoin(text.source, " "), options)).nbest[0];
    int covered = 0;
    for (const Segment& segment : best.segmentation)
      covered += segment.source_end - segment.source_begin;
    EXPECT_EQ(covered, static_cast<int>(best.source_tokens.size()));
    EXPECT_GT(covered, 200);
  }
}

TEST(CombinedEngine, StopsWhenCancelledOrPastALimit) {
  const std::atomic<bool> cancelled = true;
  TranslateOptions options;
  options.stop = StopToken(&cancelled, StopToken::Clock::time_point::max());
  EXPECT_TRUE(absl::IsCancelled(ToyModel().Translate("the cat", options).status()));
  options = {};
  options.search.max_lattice_arcs = 3;
  EXPECT_TRUE(
      FailsWith(ToyModel().Translate("the red cat sees a cow", options), {"max-lattice-arcs"}));
  options.max_sentence_tokens = 5;
  EXPECT_TRUE(FailsWith(ToyModel().Translate("the red cat sees a cow", options),
                        {"6 tokens", "max-sentence-tokens"}));
}

}  // namespace
}  // namespace weft
