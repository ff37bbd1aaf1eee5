// Corrections change the translation of other sentences, with no rebuild.

#include <algorithm>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "tests/e2e/trainer/stored_model.h"

namespace weft {
namespace {

// The combined engine, on the toy language as ordinary text. The corrections are model-written.
class TaughtModel : public StoredModel {
 protected:
  static constexpr char kTomcat[] = "The cat sees a house.\tLe matou voit une maison.\n";
  static constexpr char kOther[] = "A cow likes the black cat with a red boat.";
  static constexpr char kUnrelated[] = "The heavy dog finds a green car with the black cow.";

  TaughtModel() {
    const auto write = [](std::string tokens) {
      tokens[0] = absl::ascii_toupper(tokens[0]);
      return absl::StrReplaceAll(tokens, {{" .", "."}});
    };
    const ToyText text = MakeToyText(600, 1);
    std::string corpus;
    for (size_t i = 0; i < text.source.size(); ++i)
      absl::StrAppend(&corpus, write(text.source[i]), "\t", write(text.target[i]), "\n");
    folder_.Write("corpus", corpus);
    BuildCombined();
  }

  void BuildCombined(const Arguments& more = {}) const {
    Arguments call = BuildCall(more);
    std::replace(call.begin(), call.end(), std::string("--engines=frequent"),
                 std::string("--engines=combined"));
    std::replace(call.begin(), call.end(), std::string("--classes=4"), std::string("--classes=12"));
    Succeed(call);
  }
  void Teach(const std::string& pairs) const {
    const Outcome outcome = Remember(pairs);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
  }
  void Tune(Arguments flags) const {
    flags.insert(
        flags.end(),
        {"--save", "--rounds=1", "--threads=1", "--source",
         folder_.Write("dev.en", absl::StrCat(kOther, "\n", kUnrelated, "\n")), "--reference",
         folder_.Write("dev.fr",
                       "Une vache aime le matou noir avec un bateau rouge.\n"
                       "Le chien lourd trouve une voiture verte avec la vache noire.\n")});
    Succeed(ModelCall("tune", flags));
  }
};

TEST_F(TaughtModel, OneCorrectionTeachesItsTermUntilItIsForgotten) {
  const std::string before = Translate(kOther, {"--nbest=3"});
  const std::string unrelated = Translate(kUnrelated);
  ASSERT_TRUE(Contains(before, "le chat noir"));
  Teach(kTomcat);
  for (const Arguments& flags : {Arguments{}, Arguments{"--beam=6"}})
    EXPECT_EQ(Translate(kOther, flags), "Une vache aime le matou noir avec un bateau rouge.");
  EXPECT_EQ(Translate(kUnrelated), unrelated);
  Teach("The dog likes a cow.\tLe cabot aime une vache.\n");
  Forget({"--text", "The cat sees a house."});
  EXPECT_TRUE(Contains(Translate(kOther), "le chat noir"));
  EXPECT_TRUE(Contains(Translate(kUnrelated), "cabot"));
  Forget({"--text", "The dog likes a cow."});
  EXPECT_EQ(Translate(kOther, {"--nbest=3"}), before);
}

TEST_F(TaughtModel, ARebuildKeepsATermAheadOfTheCorpus) {
  Teach(kTomcat);
  BuildCombined({"--reuse", model_});
  EXPECT_TRUE(Contains(Translate(kOther), "le matou noir"));
  BuildCombined();
  EXPECT_TRUE(Contains(Translate(kOther), "le matou noir"));
  BuildCombined({"--drop=corrections"});
  EXPECT_TRUE(Contains(Translate(kOther), "le chat noir"));
}

TEST_F(TaughtModel, NewWordsAreTaughtInAnyCaseAndAreNotCutIntoParts) {
  Teach(
      "Otter sees a house.\tLoutre voit une maison.\n"
      "The girl likes a house-boat.\tLa fille aime une péniche.\n");
  EXPECT_TRUE(Contains(Translate("The dog finds a red otter."), " loutre"));
  EXPECT_TRUE(Contains(Translate("The cow sees a house-boat."), "une péniche"));
}

TEST_F(TaughtModel, TheCheckerKnowsTaughtWords) {
  const auto probability = [&] {
    const std::string out =
        RunWeft({"weft", "check", "--json", "--load", model_, "--source",
                 folder_.Write("source", "The dog likes the cat.\n"), "--target",
                 folder_.Write("target", "Le cabot adore le matou.\n")})
            .out;
    return std::stod(out.substr(out.find(':', out.find("\"probability\"")) + 1));
  };
  EXPECT_LT(probability(), 0.5);
  Teach(absl::StrCat(kTomcat, "The dog sees a cow.\tLe cabot voit une vache.\n",
                     "The girl likes a cow.\tLa fille adore une vache.\n"));
  EXPECT_GT(probability(), 0.5);
}

TEST_F(TaughtModel, SavedWeightsOutlastTheCorrectionsAndThoseOfHintsARebuild) {
  Teach(kTomcat);
  Tune({});
  Tune({"--hints", folder_.Path("dev.fr"), "--weights", folder_.Write("start", "LM0= 0.9\n")});
  const auto hints_total = [&] {
    return Translate(kOther, {"--nbest=1", "--engine=combined-hints"});
  };
  Forget({"--text", "The cat sees a house."});
  const std::string saved = hints_total();
  EXPECT_TRUE(Contains(saved, "le chat noir"));
  BuildCombined();
  EXPECT_EQ(hints_total(), saved);
  std::filesystem::remove_all(model_);
  BuildCombined();
  EXPECT_NE(hints_total(), saved);
}

TEST_F(StoredModel, ModelsOfEveryReleasedFormatCanBeTaught) {
  for (const std::string format : {"format-1", "format-2"}) {
    std::filesystem::remove_all(model_);
    std::filesystem::copy(SourcePath("tests/models/" + format + "/translation"), model_);
    ASSERT_EQ(Remember("Otter\tLoutre\n").status, 0);
    EXPECT_TRUE(Contains(Translate("the otter and the otter"), "loutre")) << format;
  }
}

}  // namespace
}  // namespace weft
