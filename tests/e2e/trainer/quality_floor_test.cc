// Trains default models on real corpora, and fails if they translate clearly worse than they did.

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "tests/support/process.h"

namespace weft {
namespace {

// A change of seed or of processor moves test BLEU by less than this.
constexpr double kToleratedLoss = 0.5;

double TestBleu(const std::string& task, const std::string& language, bool tokenized) {
  const TempDir folder;
  const auto file = [&](const std::string& name) { return SharedData(task + "/" + name + ".gz"); };
  std::vector<std::string> build = {"weft-train",
                                    "build",
                                    "--source-lang=en",
                                    "--target-lang=" + language,
                                    "--source=" + file("train.en"),
                                    "--target=" + file("train." + language),
                                    "--dev-source=" + file("dev.en"),
                                    "--dev-target=" + file("dev." + language),
                                    "--out=" + folder.Path("model")};
  if (tokenized) build.emplace_back("--tokenized");
  const Outcome built = RunWeft(build);
  EXPECT_EQ(built.status, 0) << built.err;
  const Outcome translated =
      RunWeft({"weft", "translate", "--load", folder.Path("model"), file("test.en")});
  EXPECT_EQ(translated.status, 0) << translated.err;
  const Outcome scored = RunWeft({"weft-train", "eval", "--reference", file("test." + language),
                                  "--tokenize", tokenized ? "none" : "13a"},
                                 translated.out);
  const std::vector<std::string> words = absl::StrSplit(scored.out, ' ', absl::SkipEmpty());
  double bleu = 0;
  EXPECT_TRUE(words.size() > 1 && words[0] == "bleu" && absl::SimpleAtod(words[1], &bleu))
      << scored.out << scored.err;
  return bleu;
}

TEST(QualityFloor, SoftwareStringsIntoGerman) {
  WEFT_REQUIRE_SHARED_DATA();
  EXPECT_GT(TestBleu("software-en-de", "de", /*tokenized=*/false), 24.20 - kToleratedLoss);
}

TEST(QualityFloor, EuTransIntoSpanish) {
  WEFT_REQUIRE_SHARED_DATA();
  EXPECT_GT(TestBleu("eutrans-en-es", "es", /*tokenized=*/true), 70.07 - kToleratedLoss);
}

}  // namespace
}  // namespace weft
