#include "tests/support/process.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

class LmCommandTest : public testing::Test {
 protected:
  Outcome Lm(const std::vector<std::string>& flags) const {
    std::vector<std::string> call = {"weft-train", "lm", "--text", text_, "--tokenized"};
    call.insert(call.end(), flags.begin(), flags.end());
    return RunWeft(call);
  }

  static void ExpectOutcome(const Outcome& outcome, int status, const std::string& message) {
    EXPECT_EQ(outcome.status, status) << outcome.err;
    EXPECT_TRUE(Contains(outcome.err, message));
  }

  const TempDir folder_;
  const std::string text_ = folder_.Write("text", JoinLines(MakeToyText(300, 1).target));
  const std::string dev_ = folder_.Write("dev", JoinLines(MakeToyText(50, 2).target));
};

TEST_F(LmCommandTest, AnExportCompilesToTheSameModel) {
  ExpectOutcome(Lm({"--out", folder_.Path("a"), "--arpa", folder_.Path("arpa")}), 0, "fallback");
  ExpectOutcome(RunWeft({"weft-train", "lm", "--from-arpa", folder_.Path("arpa"), "--out",
                         folder_.Path("b")}),
                0, "5-gram word LM");
  EXPECT_TRUE(ReadBytes(folder_.Path("a/lm.part")) == ReadBytes(folder_.Path("b/lm.part")));
  EXPECT_GT(ReadBytes(folder_.Path("a/lm.part")).size(), 1000);
}

TEST_F(LmCommandTest, AClosedVocabularyHasJustItsWords) {
  const std::string words = folder_.Write("words", "<s>\nle\nchat\nlicorne\n");
  const Outcome outcome = Lm({"--order", "1", "--vocabulary", words, "--arpa", "-"});
  ExpectOutcome(outcome, 0, "count as <unk>");
  EXPECT_TRUE(Contains(outcome.out, "ngram 1=6\n"));
  EXPECT_TRUE(Contains(outcome.out, "\tlicorne\n"));
}

TEST_F(LmCommandTest, OrdinaryTextIsTokenised) {
  const Outcome outcome = RunWeft(
      {"weft-train", "lm", "--text", "-", "--lang", "en", "--arpa", "-"}, "The cat, the dog.\n");
  EXPECT_TRUE(Contains(outcome.out, "\tcat , the dog .\n"));
}

TEST_F(LmCommandTest, MixesAnArpaFileWithAClassLm) {
  ASSERT_EQ(Lm({"--order", "2", "--arpa", folder_.Path("arpa")}).status, 0);
  ASSERT_EQ(Lm({"--form", "fullibm", "--classes", "8", "--out", folder_.Path("c")}).status, 0);
  const auto mix = [&](const std::string& second, const std::vector<std::string>& flags) {
    std::vector<std::string> call = {"weft-train", "mix",  "--lm",  folder_.Path("arpa"),
                                     "--lm",       second, "--out", folder_.Path("mix")};
    call.insert(call.end(), flags.begin(), flags.end());
    return RunWeft(call);
  };
  const std::string other = folder_.Path("c");
  ExpectOutcome(mix(other, {"--dev", dev_, "--per-class"}), 0, "with weights per class");
  ExpectOutcome(mix(other + ":class", {"--dev", dev_, "--weights", "3,1"}), 0, "weight 0.7500");
  ExpectOutcome(mix(other + ":stream", {"--uniform"}), 1, "c:stream: a stream LM");
  ExpectOutcome(mix(other + ":word", {"--uniform"}), 1, "the model has fullibm, class, stream");
  ExpectOutcome(mix(text_, {"--uniform"}), 1, "not an ARPA");
  ExpectOutcome(mix(other, {"--weights", "1,2,3"}), 2, "3 weights for 2");
  ExpectOutcome(mix(other, {}), 2, "--dev");
}

TEST_F(LmCommandTest, RefusesWrongCallsAndInputs) {
  const std::string out = folder_.Path("out");
  ExpectOutcome(Lm({}), 2, "--out");
  ExpectOutcome(Lm({"--out", out, "--prune", "0,2,1"}), 2, "below the one before");
  ExpectOutcome(Lm({"--out", out, "--prune", "0,x"}), 2, "not a count");
  ExpectOutcome(Lm({"--out", out, "--memory", "2"}), 2, "such as 500M");
  ExpectOutcome(Lm({"--out", out, "--classes", "5"}), 2, "--form");
  ExpectOutcome(Lm({"--out", out, "--text", folder_.Write("blank", "\n\n")}), 1, "blank: the file");
  ExpectOutcome(Lm({"--out", out, "--text", folder_.Write("arpa", Lm({"--arpa", "-"}).out)}), 1,
                "an ARPA language model");
  EXPECT_FALSE(std::filesystem::exists(out));
}

}  // namespace
}  // namespace weft
