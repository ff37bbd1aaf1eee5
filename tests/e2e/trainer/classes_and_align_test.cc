#include <algorithm>
#include <string>
#include <vector>

#include "io/line_reader.h"
#include "tests/support/process.h"
#include "tests/support/support.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

TEST(ClassesCommand, LearnsAMapAndStartsFromIt) {
  const TempDir folder;
  const std::string text = folder.Write("text", JoinLines(MakeToyText(200, 1).target));
  const Outcome learnt = RunWeft(
      {"weft-train", "classes", "--text", text, "--classes", "6", "--out", folder.Path("map")});
  ASSERT_EQ(learnt.status, 0) << learnt.err;
  EXPECT_TRUE(Contains(learnt.err, "in 6 classes"));
  const Outcome again = RunWeft({"weft-train", "classes", "--text", text, "--classes", "6",
                                 "--start", folder.Path("map"), "--passes", "0"});
  EXPECT_EQ(again.out, ReadBytes(folder.Path("map")));
}

TEST(ClassesCommand, MakesSuffixAndHybridMaps) {
  const std::string text = "the the the cats dogs walked\n";
  EXPECT_EQ(RunWeft({"weft-train", "classes", "--method", "suffix", "--classes", "2"}, text).out,
            "the\t-\nwalked\t-\ncats\t-s\ndogs\t-s\n");
  EXPECT_EQ(RunWeft({"weft-train", "classes", "--method", "hybrid", "--language", "en",
                     "--threshold", "2"},
                    text)
                .out,
            "the\t=the\ncats\t-s\ndogs\t-s\nwalked\t-ed\n");

  const TempDir folder;
  const Outcome searched = RunWeft({"weft-train", "classes", "--method", "hybrid", "--dev",
                                    folder.Write("dev", JoinLines(MakeToyText(20, 2).target))},
                                   JoinLines(MakeToyText(40, 1).target));
  EXPECT_EQ(searched.status, 0);
  EXPECT_TRUE(Contains(searched.err, "chose threshold"));
}

TEST(ClassesCommand, RefusesWrongCalls) {
  for (std::vector<std::string> call :
       std::vector<std::vector<std::string>>{{"--method", "hybrid"},
                                             {"--threshold", "5"},
                                             {"--language", "en"},
                                             {"--classes", "0"},
                                             {"--method", "suffix", "--passes", "2"},
                                             {"--method", "suffix", "--language", "ja"}}) {
    call.insert(call.begin(), {"weft-train", "classes"});
    EXPECT_EQ(RunWeft(call, "a b\n").status, 2) << call.back();
  }
  EXPECT_TRUE(Contains(RunWeft({"weft-train", "classes"}, "\n").err, "no words"));
}

TEST(AlignCommand, PrintsALineForEveryPair) {
  const TempDir folder;
  const std::string source = folder.Write("source", "<s> 1 |||\n\n2 3\n");
  const Outcome aligned = RunWeft({"weft-train", "align", "--source", source, "--target",
                                   folder.Write("target", "<s> 1 |||\nx\n2 3")});
  EXPECT_EQ(aligned.out, "0-0 1-1 2-2\n\n0-0 1-1\n");
  EXPECT_TRUE(Contains(aligned.err, "empty side"));
  const Outcome uneven =
      RunWeft({"weft-train", "align", "--source", source, "--target", folder.Write("one", "x\n")});
  EXPECT_EQ(uneven.status, 1);
  EXPECT_EQ(uneven.out, "");
}

TEST(AlignCommand, BeatsTheTargetErrorRateOnASliceOfTheHansards) {
  WEFT_REQUIRE_SHARED_DATA();
  const TempDir folder;
  const auto side = [&](const std::string& language) {
    std::vector<std::string> lines =
        Must(ReadLines(SharedData("hansards-en-fr/train." + language + ".gz")));
    lines.resize(5000);
    return folder.Write(
        language,
        JoinLines(Must(ReadLines(SharedData("hansards-en-fr/gold." + language + ".gz")))) +
            JoinLines(lines));
  };
  const Outcome aligned =
      RunWeft({"weft-train", "align", "--source", side("en"), "--target", side("fr"), "--gold",
               SharedData("hansards-en-fr/gold.links.gz")});
  EXPECT_EQ(std::count(aligned.out.begin(), aligned.out.end(), '\n'), 5447);
  const std::string label = "alignment error rate ";
  ASSERT_TRUE(Contains(aligned.err, label));
  EXPECT_LT(std::stod(aligned.err.substr(aligned.err.find(label) + label.size())), 10);
}

TEST(AlignCommand, ReadsBothSidesFromOneFile) {
  const std::vector<std::string> call = {"weft-train", "align", "--corpus", "-"};
  EXPECT_EQ(RunWeft(call, "1 a|||b ||| 1 a|||b\n\n ||| x\n2 3|||2 3\r\n").out,
            "0-0 1-1\n\n\n0-0 1-1\n");
  EXPECT_TRUE(Contains(RunWeft(call, "a ||| b\nc ||| d ||| e\n").err, ":2: expected"));
  EXPECT_EQ(RunWeft({"weft-train", "align"}).status, 2);
}

}  // namespace
}  // namespace weft
