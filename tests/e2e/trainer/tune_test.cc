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

}  // namespace
}  // namespace weft
