// `weft score`, with a bigram LM whose scores can be worked out by hand.

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

// In log10, "a b" has -1.5 and "a" has -1.5 too; "b a" has -3.
constexpr char kGoodScore[] = "-3.453878";
constexpr char kBadScore[] = "-6.907755";

class ScoreCommand : public testing::Test {
 protected:
  Outcome Score(const std::string& source, const std::string& list,
                const std::vector<std::string>& flags = {}) {
    std::vector<std::string> arguments = {"weft", "score", "--load", arpa_, "--features", "WordLm"};
    if (!source.empty()) arguments.insert(arguments.end(), {"--source", File("source", source)});
    arguments.insert(arguments.end(), flags.begin(), flags.end());
    return RunWeft(arguments, list);
  }

  std::vector<std::string> Best(const std::string& weights) {
    return {"--best", "--weights", File("weights", weights)};
  }

  std::string File(const std::string& name, const std::string& text) {
    return folder_.Write(name, text);
  }

 private:
  TempDir folder_;
  std::string arpa_ = folder_.Write("lm.arpa", TinyArpa());
};

TEST_F(ScoreCommand, AddsFeaturesAndChangesNothingElse) {
  const Outcome outcome = Score("x y\nz\n",
                                "1||| b a  ||| F= 1.50 ||| 2 ||| 0-0 \n\n"
                                "0 ||| a b ||| f=1 ||| 2\n");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(outcome.out,
            absl::StrCat("1||| b a  ||| F= 1.50 WordLm= ", kBadScore,
                         " ||| 2 ||| 0-0 \n\n0 ||| a b ||| f=1 WordLm=", kGoodScore, " ||| 2\n"));
}

TEST_F(ScoreCommand, NumbersAFeatureThatTheListHas) {
  EXPECT_EQ(Score("x\n", "0 ||| a b ||| WordLm= 1 ||| 2\n").out,
            absl::StrCat("0 ||| a b ||| WordLm= 1 WordLm2= ", kGoodScore, " ||| 2\n"));
}

TEST_F(ScoreCommand, SortsByTheNewTotals) {
  const Outcome outcome = Score("x\n", "0 ||| b a ||| F= 0 ||| 9\n0 ||| a b ||| F= 0 ||| 8\n",
                                {"--weights", File("weights", "F= 1\nWordLm= 1\n")});
  EXPECT_EQ(outcome.out,
            absl::StrCat("0 ||| a b ||| F= 0 WordLm= ", kGoodScore, " ||| ", kGoodScore,
                         "\n0 ||| b a ||| F= 0 WordLm= ", kBadScore, " ||| ", kBadScore, "\n"));
}

TEST_F(ScoreCommand, BestGivesALineForEachSourceLineHoweverLongTheList) {
  std::string list;
  for (int i = 0; i < 2500; ++i)
    list += i == 1700 ? "0 ||| a b ||| ||| 0\n" : "0 ||| b a ||| ||| 0\n";
  list += "2 ||| c@@ at ||| ||| 0\n";
  const Outcome outcome = Score("x\n\ny\n\n", list, Best("WordLm= 1\n"));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(outcome.out, "a b\n\ncat\n\n");
}

TEST_F(ScoreCommand, BestHeedsMosesHiddenPenalty) {
  const std::string list =
      "0 ||| b a ||| WordPenalty0= -2 ||| -2\n0 ||| a b ||| WordPenalty0= -2 ||| -102\n";
  EXPECT_EQ(Score("x\n", list, Best("WordLm= 1\nUnknownWordPenalty0= 1\n")).out, "b a\n");
  EXPECT_EQ(Score("x\n", list, Best("WordLm= 1\n")).out, "a b\n");
}

TEST_F(ScoreCommand, ReadsFairseqWithItsOwnSources) {
  const std::string list = "log\nS-1\ty\nH-1\t0\tb a\nH-1\t-1\ta b\nS-0\tx\nH-0\t0\tb a\ndone\n";
  EXPECT_EQ(Score("", list, Best("Fairseq= 1\nWordLm= 1\n")).out, "b a\na b\n");
  EXPECT_EQ(SplitLines(Score("", list, {"--to-moses"}).out).at(2),
            absl::StrCat("0 ||| b a ||| Fairseq= 0 WordLm= ", kBadScore, " ||| 0"));
}

TEST_F(ScoreCommand, ScoresPairs) {
  EXPECT_EQ(Score("x\ny\n", "a b\nb a\n", {"--target", "-"}).out,
            absl::StrCat(kGoodScore, "\n", kBadScore, "\n"));
  EXPECT_EQ(
      Score("x\n", "a b\n", {"--target", "-", "--json"}).out,
      absl::StrCat(R"({"features": {"WordLm": )", kGoodScore, R"(}, "unreachable": false})", "\n"));
  EXPECT_TRUE(Contains(Score("x\n", "a\nb\na\n", {"--target", "-"}).err, "has 3 lines, but"));
}

TEST_F(ScoreCommand, ASentenceThatIsRefusedFailsAlone) {
  const Outcome outcome =
      Score("x\ny\n", "0 ||| a a a a ||| F= 1 ||| 1\n1 ||| a b ||| F= 1 ||| 1\n",
            {"--server-flag=--max-sentence-tokens=3"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_EQ(outcome.out, absl::StrCat("0 ||| a a a a ||| F= 1 ||| 1\n1 ||| a b ||| F= 1 WordLm= ",
                                      kGoodScore, " ||| 1\n"));
}

TEST_F(ScoreCommand, ARefusedPartOfALongListDoesNotWin) {
  std::string list;
  for (int i = 0; i < 1500; ++i) list += i == 7 ? "0 ||| a b ||| ||| 0\n" : "0 ||| b a ||| ||| 0\n";
  list += "0 ||| a a a a ||| ||| 0\n";
  std::vector<std::string> flags = Best("WordLm= 1\n");
  flags.emplace_back("--server-flag=--max-sentence-tokens=3");
  const Outcome best = Score("x\n", list, flags);
  EXPECT_EQ(best.status, 1);
  EXPECT_EQ(best.out, "a b\n");
  flags.erase(flags.begin());
  EXPECT_TRUE(Contains(SplitLines(Score("x\n", list, flags).out).at(0), "a b"));
}

TEST_F(ScoreCommand, ARefusedPairGetsItsCauseInJson) {
  const Outcome outcome = Score(
      "x\n", "a a a a\n", {"--target", "-", "--json", "--server-flag=--max-sentence-tokens=3"});
  EXPECT_TRUE(Contains(outcome.out, R"({"error": {"code": 8, )"));
  EXPECT_TRUE(Contains(outcome.out, "max-sentence-tokens is 3"));
}

TEST_F(ScoreCommand, SaysWhatDoesNotFit) {
  const auto expect_error = [](const Outcome& outcome, const std::string& message) {
    EXPECT_EQ(outcome.status, 1);
    EXPECT_TRUE(Contains(outcome.err, message));
  };
  const std::string zero = "0 ||| a ||| F= 1 2 ||| 1\n";
  const std::string one = "1 ||| a ||| F= 1 2 ||| 1\n";
  expect_error(Score("x\n", zero + one), ":2: id 1 needs 2 source lines");
  expect_error(Score("x\ny\n", "a\nb\n", {"--per-sentence", "2"}), "is --per-sentence right?");
  expect_error(Score("x\n", "0 ||| a ||| F= 1 ||| 1 ||| 3-0\n"), ":1: link 3-0 is outside");
  expect_error(Score("x\n", zero, Best("F= 1\n")), "\"F\" has 2 values and 1 weight");
  expect_error(Score("x\n", zero, Best("Crf= 1\n")), "a weight for \"Crf\"");
  expect_error(Score("x\ny\n", zero, Best("F= 1 1\n")), "has lists for 1 sentences");
  expect_error(Score("x\ny\n", zero + one + zero, Best("F= 1 1\n")), ":3: id 0 comes again");
  expect_error(Score("", "S-999999999\tx\nH-999999999\t0\ta\n", Best("Fairseq= 1\n")),
               "id 999999999 is over");
  EXPECT_EQ(Score("x\n", zero, {"--features", "Nothing"}).status, 2);
}

TEST_F(ScoreCommand, WritesAListWithoutIdsInMosesFormat) {
  const std::string list = "b a\t-1\n▁a ▁b </s>\t-2\n";
  const std::string scored =
      absl::StrCat("0 ||| b a ||| Score= -1 WordLm= ", kBadScore,
                   " ||| -1\n0 ||| ▁a ▁b </s> ||| Score= -2 WordLm= ", kGoodScore, " ||| -2\n");
  EXPECT_EQ(Score("", list, {"--per-sentence", "2"}).out, scored);
  const Outcome divided = Score("x\n", list);
  EXPECT_EQ(divided.out, scored);
  EXPECT_TRUE(Contains(divided.err, "2 for each sentence"));
}

TEST_F(ScoreCommand, AnLmNeedsNoSource) {
  EXPECT_EQ(Score("", "0 ||| a b ||| F= 1 ||| 1 ||| 7-1\n").out,
            absl::StrCat("0 ||| a b ||| F= 1 WordLm= ", kGoodScore, " ||| 1 ||| 7-1\n"));
  EXPECT_EQ(Score("", "a b\n", {"--target", "-"}).out, absl::StrCat(kGoodScore, "\n"));
  std::vector<std::string> call = {"weft", "score", "--load",
                                   SourcePath("tests/models/format-1/translation")};
  EXPECT_TRUE(
      Contains(RunWeft(call, "0 ||| chat\n").err, ":1: the model needs this sentence's source"));
  call.emplace_back("--features=WordLm,Length");
  EXPECT_EQ(RunWeft(call, "0 ||| chat\n").status, 0);
}

TEST_F(ScoreCommand, DoesWithoutLinksBetweenUnseenPieces) {
  const Outcome marian = Score("x\n", "0 ||| a b ||| 0-0 2-1 3-4 ||| F0= 1 ||| 1\n");
  EXPECT_TRUE(Contains(marian.out, kGoodScore));
  EXPECT_TRUE(Contains(marian.err, "count subwords"));
  EXPECT_EQ(Score("x\n", "0 ||| a b ||| F= 1 ||| 1 ||| 3-4\n", {"--no-links"}).status, 0);
}

TEST_F(ScoreCommand, AHypothesisThatIsNotFiniteRanksLast) {
  const Outcome outcome = Score("x\n", "0 ||| a b ||| F= nan ||| 0\n0 ||| b a ||| F= 1 ||| 0\n",
                                Best("F= 1\nWordLm= 1\n"));
  EXPECT_EQ(outcome.out, "b a\n");
  EXPECT_TRUE(Contains(outcome.err, ":1: the weighted sum"));
}

TEST_F(ScoreCommand, FollowsTheWordsThatTheModelKnows) {
  const std::string pieces =
      File("pieces",
           "\\data\\\nngram 1=5\n\\1-grams:\n-9 <unk>\n-1 </s>\n-1 ▁x\n-1 y\n-1 @-@\n\\end\\\n");
  const std::string list = "0 ||| ▁x y ▁x ▁x y ▁x y\n";
  EXPECT_TRUE(
      Contains(RunWeft({"weft", "score", "--load", pieces}, list).err, "give --keep-subwords"));
  EXPECT_EQ(RunWeft({"weft", "score", "--load", pieces, "--keep-subwords"}, list).err, "");
  EXPECT_TRUE(Contains(Score("", list, {"--keep-subwords"}).err, "leave out --keep-subwords"));
  EXPECT_TRUE(
      Contains(RunWeft({"weft", "score", "--load", pieces}, "0 ||| y @-@ y\n").out, "Length= 3"));
}

// The command sends packed links and segments, and this request sends messages.
TEST(ScoreCommandOnAModel, SendsAlignmentsAsTheClientLibraryDoes) {
  TestServer server({ToyModelFlag()});
  const TempDir folder;
  v1::ScoreNBestRequest request;
  request.add_features("CrfReordered");
  v1::NBestList& list = *request.add_lists();
  list.set_source("red cat");
  for (int i = 0; i < 3; ++i) list.add_hypotheses()->set_text("rouge chat");
  for (int position = 0; position < 2; ++position) {
    v1::Link& link = *list.mutable_hypotheses(1)->add_links();
    link.set_source(1 - position);
    link.set_target(position);
    v1::Segment& segment = *list.mutable_hypotheses(2)->add_segmentation();
    segment.set_source_begin(1 - position);
    segment.set_source_end(2 - position);
    segment.set_target_begin(position);
    segment.set_target_end(position + 1);
  }
  const v1::ScoreNBestResult expected = Must(server.Connect().ScoreNBest(request)).results(0);

  const Outcome outcome =
      RunWeft({"weft", "score", "--server", server.address(), "--source",
               folder.Write("source", "red cat"), "--features", "CrfReordered"},
              "0 ||| rouge chat ||| ||| 0\n0 ||| rouge chat ||| ||| 0 ||| 1-0 0-1\n"
              "0 ||| rouge chat ||| ||| 0 ||| 1=0 0=1\n");
  const std::vector<std::string> lines = SplitLines(outcome.out);
  ASSERT_EQ(lines.size(), 3) << outcome.err;
  for (int i = 0; i < 3; ++i) {
    const double value = expected.hypotheses(i).values(0);
    EXPECT_NEAR(std::stod(lines[i].substr(lines[i].find('=') + 1)), value, 1e-4);
    EXPECT_EQ(value == expected.hypotheses(0).values(0), i == 0);
  }
  list.mutable_hypotheses(0)->add_packed_links(1);
  EXPECT_TRUE(Contains(Must(server.Connect().ScoreNBest(request)).results(0).error().message(),
                       "two numbers for each link"));
}

}  // namespace
}  // namespace weft
