#include <cmath>

#include "engines/common/lm_loading.h"
#include "lm/arpa.h"
#include "lm/class_lm.h"
#include "lm/word_lm.h"
#include "model/folder.h"
#include "model/model.h"
#include "tests/lib/build/toy_model.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

// A folder with the LMs that a translation model has.
class LmQueriesTest : public testing::Test {
 protected:
  void SetUp() override {
    const Corpus text = MakeCorpus(lines_);
    std::vector<std::string> initials(text.words.size());
    for (WordId id = kFirstWord; id < initials.size(); ++id) initials[id] = text.words.Word(id)[0];
    const ClassMap classes =
        ClassMap::FromNames(text.words, text.sentences.Counts(initials.size()), initials);
    const WordLm word = Must(WordLm::Estimate(text, {}, 1));
    const ClassLm fullibm = Must(ClassLm::Estimate(text, classes, {}, 1));
    ASSERT_OK(SaveLmModel(folder_.Path("lm"), TextProcessor(), "", [&](const PartWriter& part) {
      SaveLmPart({&word, &fullibm}, part, {{0.5, 0.25, 0.25}});
      return absl::OkStatus();
    }));
    model_ = Must(Model::Load(folder_.Path("lm")));
  }

  LmResult Ask(absl::string_view text, absl::string_view context = "") const {
    return Must(model_->QueryLm({{text, context}}, options_)[0]);
  }

  const std::vector<std::string> lines_ = MakeToyText(200, 1).source;
  const std::vector<std::string> names_ = {"word", "fullibm", "class", "stream", "mixture"};
  const TempDir folder_;
  std::shared_ptr<const Model> model_;
  LmOptions options_;
};

TEST_F(LmQueriesTest, TokensTellWhatMatched) {
  options_.lm = "mixture";
  const LmResult result = Ask("the cat <s> sees");
  ASSERT_EQ(result.tokens.size(), 5);
  EXPECT_EQ(result.token_count, 5);
  EXPECT_EQ(result.tokens[1].ngram_length, 3);
  EXPECT_EQ(result.tokens[1].word_class, "c");
  EXPECT_TRUE(result.tokens[2].oov);
  EXPECT_EQ(result.tokens[2].word_class, "<unk>");
  EXPECT_EQ(result.oov_count, 1);
  EXPECT_EQ(result.oov_log10, result.tokens[2].log10);
  EXPECT_EQ(result.tokens[4].word, "</s>");
  EXPECT_FALSE(result.tokens[4].oov);
}

TEST_F(LmQueriesTest, AContextAndItsTextAddUpToTheSentence) {
  for (const std::string& name : names_) {
    options_.lm = name;
    options_.end_sentence = true;
    const double whole = Ask("the cat sees a house .").log10;
    const double rest = Ask("a house .", "the cat sees").log10;
    options_.end_sentence = false;
    EXPECT_NEAR(Ask("the cat sees").log10 + rest, whole, 1e-9) << name;
    EXPECT_EQ(Ask("").token_count, 0);
  }
  options_.begin_sentence = false;
  EXPECT_EQ(Ask("the").tokens[0].ngram_length, 1);
}

TEST_F(LmQueriesTest, ALongSentenceFailsAloneAndABatchChangesNothing) {
  std::vector<LmQuery> queries;
  for (size_t i = 0; i < 5000; ++i) queries.push_back({lines_[i % lines_.size()], ""});
  std::string long_line;
  for (int i = 0; i < 31; ++i) long_line += "cat ";
  queries[7].text = long_line;
  options_.max_sentence_tokens = 30;
  options_.lm = "mixture";
  const auto results = model_->QueryLm(queries, options_);
  ASSERT_EQ(results.size(), queries.size());
  EXPECT_TRUE(FailsWith(results[7], {"31 tokens"}));
  for (size_t i = 8; i < queries.size(); i += 37) {
    EXPECT_EQ(Must(results[i]).log10, Ask(queries[i].text).log10);
  }
}

TEST_F(LmQueriesTest, PredictionsAreTheScoresOfQueries) {
  options_.end_sentence = false;
  for (const std::string& name : names_) {
    options_.lm = name;
    const std::vector<Prediction> all = Must(model_->PredictNext("the", 1000, options_));
    double sum = 0;
    for (size_t i = 0; i < all.size(); ++i) {
      sum += std::pow(10, all[i].log10);
      EXPECT_LE(all[i].log10, all[i == 0 ? 0 : i - 1].log10);
      if (all[i].end_of_sentence || name == "stream") continue;
      EXPECT_NEAR(Ask(all[i].word, "the").log10, all[i].log10, 1e-6);
    }
    EXPECT_NEAR(sum + std::pow(10, Ask("unheard", "the").log10), 1, 1e-5) << name;
    EXPECT_TRUE(Must(model_->PredictNext(lines_[0], 1, options_))[0].end_of_sentence);
  }
}

TEST_F(LmQueriesTest, EachLmIsAFeatureInNaturalLogs) {
  ScoreOptions score;
  score.features = {"WordLm", "FullibmLm", "ClassLm", "StreamLm", "MixtureLm"};
  const ScoredList list = Must(model_->Score("", {{"the unheard cat", {}, {}, {}}}, score));
  for (size_t i = 0; i < names_.size(); ++i) {
    options_.lm = names_[i];
    EXPECT_NEAR(list.candidates[0].values[i], Ask("the unheard cat").log10 * std::log(10), 1e-9);
  }
}

TEST_F(LmQueriesTest, RefusesAnUnknownLmAndStopsWhenCancelled) {
  const std::atomic<bool> cancelled = true;
  options_.stop = StopToken(&cancelled, StopToken::Clock::time_point::max());
  EXPECT_TRUE(absl::IsCancelled(model_->QueryLm({{"a", ""}}, options_)[0].status()));
  options_.lm = "wrod";
  EXPECT_TRUE(FailsWith(model_->Check(options_), {"wrod", "word, fullibm"}));
  EXPECT_TRUE(absl::IsNotFound(model_->QueryLm({{"a", ""}}, options_)[0].status()));
}

TEST(LmComponentTest, TakesFurtherTextAndAnArpaFile) {
  const TempDir folder;
  BuildOptions options = ToyBuildOptions(folder, 100);
  options.engines = {"combined"};
  LmBuildOptions& lm = std::get<LmComponent>(options.components).options;
  lm.text = {folder.Write("more.fr", "la licorne voit le chat .\n")};
  std::vector<std::string> lines = MakeToyText(100, 5).target;
  lines.insert(lines.begin(), "le dragon voit une maison .");
  const WordLm outside =
      Must(WordLm::Estimate(MakeCorpus(lines), {3, Smoothing::kWittenBell, {}}, 1));
  lm.arpa = folder.Path("outside.arpa");
  ASSERT_OK(WriteArpa(outside.ngrams(), outside.words(), lm.arpa));
  ASSERT_OK(BuildModel(options));

  const std::shared_ptr<const Model> model = Must(Model::Load(options.out));
  const auto oovs = [&](const std::string& lm, absl::string_view text) {
    LmOptions choice;
    choice.lm = lm;
    return Must(model->QueryLm({{text, ""}}, choice)[0]).oov_count;
  };
  EXPECT_EQ(model->info().lms[0].order, 3);
  EXPECT_EQ(oovs("word", "dragon dragon licorne"), 1);
  EXPECT_EQ(oovs("fullibm", "dragon dragon licorne"), 2);
  EXPECT_EQ(oovs("mixture", "dragon dragon licorne"), 0);
  EXPECT_EQ(Must(model->Translate("the red cat sees a house .", {})).nbest[0].text,
            "le chat rouge voit une maison .");
}

}  // namespace
}  // namespace weft
