#include "decode/weights_file.h"

#include "tests/support/support.h"

namespace weft {
namespace {

absl::StatusOr<Weights> WeightsFromText(const std::string& text) {
  LineReader lines = LineReader::FromBytes("w.txt", text);
  return ReadWeights(lines);
}

TEST(WeightsFile, ReadsOnlyTheWeightSectionOfAMosesIni) {
  const Weights weights = Must(
      WeightsFromText("# made by hand\r\n[feature]\r\nKENLM name=LM0 order=5\r\n\r\n[weight]\r\n"
                      "LM0= 0.5  # the LM\r\n#Old= 3\r\nTM0=\t0.2 -1e-3\r\n[threads]\r\n4"));
  EXPECT_EQ(FormatWeights(weights), "LM0= 0.5\nTM0= 0.2 -0.001\n");
}

TEST(WeightsFile, ReadsOtherDecodersSpellings) {
  EXPECT_EQ(FormatWeights(Must(WeightsFromText("Glue -0.5\nlm_0=+2\nd: 1 2\n"))),
            "Glue= -0.5\nlm_0= 2\nd= 1 2\n");
}

TEST(WeightsFile, SparseNamesSurviveWriting) {
  const Weights weights({{"#_a", {1}}, {"wt_#~#", {2}}, {"[x]_=", {3}}});
  const Weights again = Must(WeightsFromText(FormatWeights(weights)));
  for (const NamedValues& entry : weights.entries()) {
    EXPECT_EQ(again.Get(entry.name), entry.values[0]) << entry.name;
  }
}

TEST(WeightsFile, NamesTheLineOfEachFault) {
  EXPECT_TRUE(FailsWith(WeightsFromText("A= 1\nB= 0,5\n"), {"w.txt:2", "0,5"}));
  EXPECT_TRUE(FailsWith(WeightsFromText("A= 1\nB= 1\nA= 2\n"), {"w.txt:3", "twice"}));
  EXPECT_TRUE(FailsWith(WeightsFromText("A= 1 2\nA= 2\n"), {"w.txt:2", "twice"}));
  EXPECT_TRUE(FailsWith(WeightsFromText("A= nan\n"), {"w.txt:1", "finite"}));
  EXPECT_TRUE(FailsWith(WeightsFromText("A=\n"), {"w.txt:1", "no value"}));
  EXPECT_TRUE(FailsWith(WeightsFromText("0.5 0.2\n"), {"w.txt:1", "name"}));
  EXPECT_TRUE(FailsWith(WeightsFromText("0 ||| a ||| F= 1 ||| 1\n"), {"w.txt:1", "n-best"}));
  EXPECT_TRUE(FailsWith(WeightsFromText("[weight-l]\n0.5\n"), {"w.txt", "no weights"}));
}

TEST(WeightsFile, JoinsTheLinesOfOneFeature) {
  EXPECT_EQ(FormatWeights(Must(WeightsFromText("A= 1\nB= 2\nB= 3\nB= 4\nC= 5\n"))),
            "A= 1\nB= 2 3 4\nC= 5\n");
}

}  // namespace
}  // namespace weft
