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

Outcome QueryLmAt(const std::string& model, const std::string& text,
                  const std::string& flag = "--threads=1") {
  return RunWeft({"weft", "lm", "--load", model, flag}, text);
}

TEST_F(LmCommandTest, MarksInTokenisedTextMeanWhatTheyDoToSrilm) {
  const auto train = [&](const std::string& name, const std::string& text) {
    return RunWeft({"weft-train", "lm", "--text", "-", "--tokenized", "--order", "3", "--out",
                    folder_.Path(name), "--arpa", folder_.Path(name + ".arpa")},
                   text);
  };
  train("plain", "a <unk> b\nb a\nb <s> a\n");
  ExpectOutcome(train("marked", "<s> a <UNK> b </s> <s> b a </s>\nb <s> a </s>\n"), 0,
                "start and end");
  EXPECT_EQ(ReadBytes(folder_.Path("marked.arpa")), ReadBytes(folder_.Path("plain.arpa")));
  EXPECT_TRUE(Contains(ReadBytes(folder_.Path("plain.arpa")), "\ta <unk> b\n"));

  const Outcome plain = QueryLmAt(folder_.Path("plain"), "a zebra b\nb <s> a\n");
  for (const char* model : {"plain", "plain.arpa"}) {
    const Outcome marked = QueryLmAt(folder_.Path(model), "<s> a <unk> b </s>\nb <s> a </s>\n");
    EXPECT_EQ(marked.out, plain.out);
    ExpectOutcome(marked, 0, "read as its marks");
    ExpectOutcome(marked, 0, "OOVs:\t1\nTokens:\t8\n");
  }
  EXPECT_EQ(
      QueryLmAt(folder_.Path("plain"), "<s> a zebra b\n<s> b <s> a\n", "--no-begin-sentence").out,
      plain.out);
}

TEST_F(LmCommandTest, EveryListedWordCanBeQueried) {
  const std::string arpa = folder_.Write(
      "lm.arpa",
      "\\data\\\nngram 1=8\n\\1-grams:\n-9 <unk>\n-1 </s>\n-1 \xC2\x85\n-2 \u2126\n-3 \u03A9\n"
      "-4 a\u2028b\n-5 \f\n-6 \u00e9\n\\end\\\n");
  const std::string queries = "\xC2\x85\n\u2126\n\u03A9\na\u2028b\n\f\ne\u0301\v\u03A9\n";
  EXPECT_EQ(QueryLmAt(arpa, queries).out,
            "-2.000000\n-3.000000\n-4.000000\n-5.000000\n-6.000000\n-10.000000\n");
  EXPECT_EQ(QueryLmAt(arpa, "\u03A9\n\n", "--perplexity").out, "100.000000\n10.000000\n");
  ExpectOutcome(QueryLmAt(arpa, "words of another language\n"), 0, "100% of the words (4 of 4)");
}

TEST_F(LmCommandTest, AMixtureOfWordLmsBecomesOneArpaFile) {
  ASSERT_EQ(Lm({"--order", "2", "--arpa", folder_.Path("two")}).status, 0);
  ASSERT_EQ(Lm({"--order", "3", "--out", folder_.Path("three")}).status, 0);
  ASSERT_EQ(Lm({"--form", "class", "--classes", "4", "--out", folder_.Path("class")}).status, 0);
  const auto mix = [&](const std::string& other) {
    return RunWeft({"weft-train", "mix", "--lm", folder_.Path("two"), "--lm", folder_.Path(other),
                    "--uniform", "--arpa", folder_.Path("arpa"), "--out", folder_.Path("mix")});
  };
  ExpectOutcome(mix("class"), 1, "word LMs only");
  ASSERT_EQ(mix("three").status, 0);
  const std::string seen = MakeToyText(300, 1).target[0];
  EXPECT_NEAR(std::stod(QueryLmAt(folder_.Path("arpa"), seen).out),
              std::stod(QueryLmAt(folder_.Path("mix"), seen).out), 1e-4);
}

}  // namespace
}  // namespace weft
