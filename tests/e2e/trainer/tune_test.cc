#include <string>

#include "tests/support/process.h"

namespace weft {
namespace {

constexpr char kCatReferences[] = "the cat sat on the mat\nall dogs walked home slowly\n";

// The decoder's order is wrong, and the feature Good knows better.
constexpr char kCatList[] =
    "0 ||| the cat sat on a rug ||| F0= -1 Good= 0 ||| -1\n"
    "0 ||| the cat sat on the m@@ at ||| F0= -2 Good= 1 ||| -2\n"
    "1 ||| all cats walked out slowly ||| F0= -1 Good= 0 ||| -1\n"
    "1 ||| all dogs walked home slowly ||| F0= -3 Good= 2 ||| -3\n";

TEST(EvalCommand, PrintsJsonForEachMetric) {
  const TempDir folder;
  const Outcome outcome =
      RunWeft({"weft-train", "eval", "--reference", folder.Write("ref", kCatReferences), "--metric",
               "stem-bleu,word-accuracy", "--language", "en", "--json"},
              "the cats sat on the mat\r\nall dog walks home slowly");
  EXPECT_EQ(outcome.out, R"({"metric": "stem-bleu", "score": 100.0000, )"
                         R"("signature": "nrefs:1|case:lc|tok:13a|stem:en|smooth:exp"})"
                         "\n"
                         R"({"metric": "word-accuracy", "score": 72.7273, )"
                         R"("signature": "nrefs:1|case:mixed|tok:none"})"
                         "\n");
}

TEST(EvalCommand, ComparesWithABaseline) {
  const TempDir folder;
  const std::string reference = folder.Write("ref", kCatReferences);
  const Outcome outcome = RunWeft(
      {"weft-train", "eval", "--reference", reference, "--baseline", reference}, kCatReferences);
  EXPECT_TRUE(Contains(outcome.out, "baseline 100.0000\n  p-value 1.0000\n"));
}

TEST(EvalCommand, WarnsIfOnlyOneSideHasDecomposedAccents) {
  const TempDir folder;
  const std::string reference = folder.Write("ref", "caf\u00e9\n");
  EXPECT_TRUE(Contains(
      RunWeft({"weft-train", "eval", "--reference", reference}, "cafe\u0301\n").err, "NFC"));
  EXPECT_EQ(RunWeft({"weft-train", "eval", "--reference", reference}, "caf\u00e9\n").err, "");
}

TEST(EvalCommand, RefusesWrongCallsAndLengths) {
  const TempDir folder;
  const std::string reference = folder.Write("ref", kCatReferences);
  const Outcome uneven = RunWeft({"weft-train", "eval", "--reference", reference}, "a\nb\nc\n");
  EXPECT_EQ(uneven.status, 1);
  EXPECT_TRUE(Contains(uneven.err, "has 3 lines, but " + reference + " has 2"));
  EXPECT_EQ(
      RunWeft({"weft-train", "eval", "--reference", reference, "--metric", "stem-bleu"}).status, 2);
}

TEST(TuneCommand, WeightsRerankTheListToItsOracle) {
  const TempDir folder;
  const std::string reference = folder.Write("ref", kCatReferences);
  const std::string list = folder.Write("list", kCatList);
  const std::string weights = folder.Path("weights");
  EXPECT_TRUE(Contains(
      RunWeft({"weft-train", "eval", "--reference", reference, "--nbest", list, "--metric", "ter"})
          .out,
      "oracle best 0.0000\n  oracle worst 36.3636\n"));
  for (const char* optimizer : {"mira", "pro", "mert", "expected-bleu"}) {
    const Outcome tuned = RunWeft({"weft-train", "tune", "--nbest", list, "--reference", reference,
                                   reference, "--optimizer", optimizer, "--out", weights});
    ASSERT_EQ(tuned.status, 0) << tuned.err;
    const Outcome reranked = RunWeft(
        {"weft-train", "eval", "--reference", reference, "--nbest", list, "--weights", weights});
    EXPECT_TRUE(Contains(reranked.out, "bleu 100.0000")) << optimizer;
  }
}

TEST(TuneCommand, RefusesStartingWeightsThatDoNotFit) {
  const TempDir folder;
  const auto tune = [&](const std::string& start) {
    return RunWeft({"weft-train", "tune", "--reference", folder.Write("ref", kCatReferences),
                    "--weights", folder.Write("start", start), "--out", folder.Path("out")},
                   kCatList);
  };
  EXPECT_TRUE(Contains(tune("F0= 1 2\n").err, "\"F0\" has 1 value and 2 weights"));
  EXPECT_TRUE(Contains(tune("Other= 1\n").err, "names no feature of the list"));
  EXPECT_FALSE(std::filesystem::exists(folder.Path("out")));
}

TEST(EvalCommand, ScoresEachSentence) {
  const TempDir folder;
  std::vector<std::string> call = {
      "weft-train", "eval",     "--reference",     folder.Write("ref", "a b\nc\n"),
      "--metric",   "bleu,ter", "--sentence-level"};
  EXPECT_EQ(RunWeft(call, "a b\nd\n").out, "100.0000\t0.0000\n0.0000\t100.0000\n");
  call.emplace_back("--json");
  EXPECT_TRUE(Contains(RunWeft(call, "a b\nd\n").out, "{\"bleu\": 100.0000, \"ter\": 0.0000}\n"));
}

TEST(EvalCommand, WarnsOfUnsegmentedTextAndOfSubwords) {
  const TempDir folder;
  const std::string text = "请先保存这个文件。\n";
  const std::string reference = folder.Write("ref", text);
  EXPECT_TRUE(Contains(RunWeft({"weft-train", "eval", "--reference", reference}, text).err,
                       "--tokenize zh"));
  const Outcome chinese =
      RunWeft({"weft-train", "eval", "--reference", reference, "--language", "zh-CN"}, text);
  EXPECT_TRUE(Contains(chinese.out, "bleu 100.0000"));
  EXPECT_EQ(chinese.err, "");
  EXPECT_TRUE(Contains(RunWeft({"weft-train", "eval", "--reference", reference}, "a@@ b\n").err,
                       "subwords"));
  const Outcome tuned = RunWeft({"weft-train", "tune", "--reference", reference},
                                "请先打开那个文件。\t-1\n请先保存这个文件。\t-2\n");
  EXPECT_TRUE(Contains(tuned.err, "tok:zh"));
  EXPECT_TRUE(Contains(tuned.err, "-> 100.00"));
}

TEST(TuneCommand, RetunesAModelByDecoding) {
  const TempDir folder;
  const std::string model = SourcePath("tests/models/format-1/translation");
  const std::string source =
      folder.Write("source", "The cat sees a boat.\n\nThe dog sees a house.\n");
  const std::string reference =
      folder.Write("ref", "Le chat voit un bateau.\n\nLe chien voit une maison.\n");
  const auto tune = [&](const std::vector<std::string>& flags) {
    std::vector<std::string> call = {"weft-train",  "tune",   "--model",   model,
                                     "--source",    source,   "--threads", "1",
                                     "--reference", reference};
    call.insert(call.end(), flags.begin(), flags.end());
    return RunWeft(call);
  };
  const Outcome tuned = tune({reference, "--weights", folder.Write("start", "LM0= -9\n")});
  ASSERT_EQ(tuned.status, 0) << tuned.err;
  const auto figure_after = [&](const std::string& label) {
    return std::stod(tuned.err.substr(tuned.err.rfind(label) + label.size()));
  };
  EXPECT_GT(figure_after("tuned: dev BLEU "), figure_after(", from "));
  const Outcome translated = RunWeft({"weft", "translate", source, "--load", model, "--no-memory",
                                      "--weights", folder.Write("tuned", tuned.out)});
  const Outcome scored = RunWeft({"weft-train", "eval", "--reference", reference}, translated.out);
  EXPECT_NEAR(std::stod(scored.out.substr(scored.out.find(' '))), figure_after("tuned: dev BLEU "),
              0.01);
  EXPECT_TRUE(Contains(tuned.out, "WordPenalty0= "));
  EXPECT_TRUE(Contains(tune({"--engine", "fst"}).err, "tuning the fst engine on 2 sentences"));
  EXPECT_TRUE(Contains(tune({"--engine", "none"}).err, "no engine \"none\""));
  EXPECT_EQ(RunWeft({"weft-train", "tune", "--model", model, "--reference", reference}).status, 2);
}

}  // namespace
}  // namespace weft
