#include "engines/registry/components.h"

#include "engines/common/engine_entry.h"
#include "engines/common/loaded_parts.h"
#include "model/translator.h"
#include "tests/lib/build/toy_model.h"

namespace weft {
namespace {

// Says the first target word of the corpus once for each source word.
struct ParrotComponent {
  class Parrot final : public Engine {
   public:
    Parrot(std::string word, Vocabulary words) : word_(std::move(word)), words_(std::move(words)) {}
    Weights DefaultWeights() const override { return {}; }
    absl::StatusOr<std::vector<Hypothesis>> Translate(
        const Sentence& source, const SearchOptions& /*options*/) const override {
      std::vector<Hypothesis> one(1);
      one[0].target = Sentence(std::vector<std::string>(source.size(), word_), words_);
      return one;
    }

   private:
    std::string word_;
    Vocabulary words_;
  };

  static std::vector<PartLoader> Loaders() {
    return {{"parrot", [](const PartReader& part, LoadedParts& loaded) -> absl::Status {
               WEFT_ASSIGN_OR_RETURN(const std::string word, part.GetString("word"));
               loaded.Add(EngineEntry("parrot", std::make_shared<Parrot>(word, loaded.target_words),
                                      /*rank=*/0));
               return absl::OkStatus();
             }}};
  }

  std::vector<Stage> Stages() const {
    const auto train = [](const Training& training, const PartWriter& part) {
      part.Put("word", training.corpus.target.words.Word(training.corpus.target.sentences[0][0]));
      return absl::OkStatus();
    };
    return {{"parrot", "Listening", {}, train, RunsOn::kRoot, /*is_engine=*/true}};
  }
};

// Likes translations that have "la".
struct FeminineComponent {
  class Counter final : public Scorer {
   public:
    std::vector<FeatureInfo> Features() const override {
      return {{"Feminine", "How often \"la\" occurs"}};
    }
    absl::StatusOr<std::vector<FeatureColumn>> Score(const HypothesisList& list,
                                                     absl::Span<const int> /*wanted*/,
                                                     const StopToken& /*stop*/) const override {
      std::vector<FeatureColumn> columns(1);
      for (const Hypothesis& each : list) {
        columns[0].values.push_back(
            std::count(each.target.tokens.begin(), each.target.tokens.end(), "la"));
      }
      return columns;
    }
  };

  static std::vector<PartLoader> Loaders() {
    return {{"feminine", [](const PartReader& /*part*/, LoadedParts& loaded) {
               loaded.Add(RerankScorer{std::make_shared<Counter>(), {0}, {"Feminine0", {100}}});
               return absl::OkStatus();
             }}};
  }

  std::vector<Stage> Stages() const {
    Stage stage = {"feminine", "Nothing to learn", {}, [](const Training&, const PartWriter&) {
                     return absl::OkStatus();
                   }};
    stage.serves = {"combined"};
    return {stage};
  }
};

template <typename Component>
std::shared_ptr<const Model> BuildWith(const BuildOptions& options) {
  const auto all = std::tuple_cat(std::tuple<Component>(), options.components);
  Must(BuildModel(options, StagesOf(all), LoadersOf(all)));
  return Must(Model::Load(options.out, LoadersOf(all)));
}

TEST(Components, AnEngineIsAddedFromOneFile) {
  const TempDir folder;
  BuildOptions options = ToyBuildOptions(folder, 40);
  options.engines = {"parrot"};
  const auto model = BuildWith<ParrotComponent>(options);
  const std::string target = MakeToyText(1, 1).target[0];
  const std::string word = target.substr(0, target.find(' '));
  EXPECT_EQ(Must(model->Translate("the cat", {})).nbest[0].text, word + " " + word);
  EXPECT_TRUE(FailsWith(Model::Load(options.out), {"does not know the part \"parrot\""}));
}

TEST(Components, ARerankScorerIsAddedFromOneFile) {
  const TempDir folder;
  const auto model = BuildWith<FeminineComponent>(ToyBuildOptions(folder));
  const Translation best = Must(model->Translate("the cat", {})).nbest[0];
  EXPECT_TRUE(Contains(best.text, "la ")) << best.text;
  EXPECT_EQ(best.features.back().name, "Feminine0");
  TranslateOptions without;
  without.weights = {{"Feminine0", {0}}};
  EXPECT_EQ(Must(model->Translate("the cat", without)).nbest[0].text, "le chat");
}

TEST(Components, TheCombinedEngineDoesWithoutEitherFurtherCrf) {
  for (const bool reverse : {false, true}) {
    const TempDir folder;
    BuildOptions options = ToyBuildOptions(folder);
    CrfOptions& crf = std::get<CrfComponent>(options.components).options;
    crf.reverse = reverse;
    crf.reordered = !reverse;
    ASSERT_OK(BuildModel(options));
    const Translation best =
        Must(Must(Model::Load(options.out))->Translate("the red cat .", {})).nbest[0];
    EXPECT_EQ(best.text, "le chat rouge .");
    EXPECT_EQ(FindNamedValues(best.features, "CrfRerank0")->values.size(), reverse ? 2U : 1U);
  }
}

TEST(Components, KeepingEverythingStoresMoreAndScoresNearlyTheSame) {
  const TempDir folder;
  BuildOptions options = ToyBuildOptions(folder);
  options.keep_everything = true;
  ASSERT_OK(BuildModel(options));
  const auto whole = Must(Model::Load(options.out));
  EXPECT_GT(whole->info().bytes, ToyModel().info().bytes);
  for (const std::string& text : MakeToyText(10, 8).source) {
    const Translation exact = Must(whole->Translate(text, {})).nbest[0];
    const Translation quantized = Must(ToyModel().Translate(text, {})).nbest[0];
    EXPECT_EQ(exact.text, quantized.text);
    EXPECT_NEAR(exact.total, quantized.total, 0.2);
  }
}

TEST(Components, TheCrfsOfALargeCorpusLearnFromASample) {
  const TempDir folder;
  BuildOptions options = ToyBuildOptions(folder);
  std::get<CrfComponent>(options.components).options.max_words = 600;
  ASSERT_OK(BuildModel(options));
  const auto model = Must(Model::Load(options.out));
  EXPECT_LT(model->info().bytes, ToyModel().info().bytes);
  EXPECT_EQ(Must(model->Translate("the red cat .", {})).nbest[0].text, "le chat rouge .");
  // One pair has this word, and the other models know it whether or not the sample does.
  EXPECT_EQ(Must(model->Translate("walking", {})).nbest[0].text, "marche");
}

TEST(Components, BadOptionsAreFoundBeforeTheTextIsRead) {
  BuildOptions options;
  options.source = options.target = "/no/such/corpus";
  LmBuildOptions& lm = std::get<LmComponent>(options.components).options;
  lm.prune = {"2", "1"};
  EXPECT_TRUE(FailsWith(BuildModel(options), {"below the one before it"}));
  lm.text = {"/no/such/text"};
  EXPECT_TRUE(FailsWith(BuildModel(options), {"/no/such/text"}));
}

TEST(Components, WhatAnEngineCannotDoFailsTheRequestAndNotEachText) {
  TranslateOptions options;
  options.want_lattice = true;
  EXPECT_TRUE(FailsWith(Translator::Create(ToyModel(), options), {"gives no lattice"}));
  options.engine = "crf";
  EXPECT_OK(Translator::Create(ToyModel(), options));
  std::swap(options.want_lattice, options.input_is_lattice);
  EXPECT_TRUE(FailsWith(Translator::Create(ToyModel(), options), {"takes no lattice"}));
}

}  // namespace

}  // namespace weft
