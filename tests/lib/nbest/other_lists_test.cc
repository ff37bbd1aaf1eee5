// The lists and subwords of neural and speech decoders, and hints.

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "nbest/hint_reader.h"
#include "nbest/writer.h"
#include "tests/support/support.h"

namespace weft {
namespace {

NBestOptions PerSentence(int lines) {
  NBestOptions options;
  options.per_sentence = lines;
  return options;
}

NBestOptions ForSentences(uint64_t count) {
  NBestOptions options;
  options.count_sentences = [count] { return count; };
  return options;
}

// "id:text:total" for each hypothesis.
absl::StatusOr<std::string> Summarize(const std::string& list, const NBestOptions& options = {}) {
  NBestReader reader(LineReader::FromBytes("list", list), options);
  std::vector<std::string> parts;
  for (NBestEntry entry;;) {
    WEFT_ASSIGN_OR_RETURN(const bool more, reader.Next(entry));
    if (!more) return absl::StrJoin(parts, " ");
    parts.push_back(absl::StrCat(entry.id, ":", entry.target.text, ":", entry.total.value_or(9)));
  }
}

TEST(ListsWithoutIds, TakeTheGivenLinesForEachSentence) {
  for (const char* list : {
           "-0.5 ||| a\n-1 ||| b c\n-2.0 ||| d\n-3 ||| \n",
           "-0.5 ||| a ||| -0.1 -0.4 ||| 0-0\n-1 ||| b c ||| 0-1\n\n-2 ||| d\n-3 |||\n",
           "a\t-0.5\r\nb c\t-1\r\nd\ttensor(-2., device='cuda:0')\r\n\t-3",
           "a ||| 0-0\t-0.5\t1.0\nb c ||| 0-0 0-1\t-1\t1.0\nd ||| \t-2\t1.0\n\t-3\t1.0\n",
           "0.500\ta\n1.000\tb c\n2.000\td\n3.000\t\n",
           "-0.5\ta\n-1\tb c\n-2\td\n-3\t\n",
       }) {
    EXPECT_EQ(Must(Summarize(list, PerSentence(2))), "0:a:-0.5 0:b c:-1 1:d:-2 1::-3") << list;
    EXPECT_EQ(Must(Summarize(list, ForSentences(2))), "0:a:-0.5 0:b c:-1 1:d:-2 1::-3") << list;
    EXPECT_TRUE(FailsWith(Summarize(list), {"list", "--per-sentence"}));
    EXPECT_TRUE(
        FailsWith(Summarize(list, ForSentences(3)), {"4", "3 sentences", "--per-sentence"}));
    EXPECT_TRUE(FailsWith(Summarize(list, PerSentence(3)), {"4 hypotheses", "not 3"}));
  }
}

TEST(ListsWithoutIds, TextAloneKeepsItsEmptyLines) {
  EXPECT_EQ(Must(Summarize("\nCOVID-1 x\n12\t5 b\nc ||| d\n\n", PerSentence(2))),
            "0::9 0:COVID-1 x:9 1:12\t5 b:9 1:c ||| d:9");
  EXPECT_TRUE(FailsWith(Summarize("a\nb\n", ForSentences(2)), {"list:1", "--per-sentence"}));
}

TEST(ListsWithoutIds, AScoreOfZeroIsNoId) {
  EXPECT_EQ(Must(Summarize("0 ||| \n-0.5 ||| a\n", ForSentences(2))), "0::0 1:a:-0.5");
  EXPECT_EQ(Must(Summarize("0 ||| a\n1 ||| b\n", PerSentence(2))), "0:a:9 1:b:9");
}

TEST(ListsWithoutIds, ALineOfAnotherShapeIsNamed) {
  EXPECT_TRUE(FailsWith(Summarize("a\t-1\nb\t-2\ncut sho", PerSentence(1)), {"list:3", "TAB"}));
  for (const char* list :
       {"text\tscore\na\t-1\nb\t-2\n", "a\t-0,5\nb\t-1,5\n", "log\n-1 ||| a\n-2 ||| b\n",
        "log\nu-1 a\nu-2 b\n", "[\n{\"translations\": []}\n]\n", "{\"hyp\": \"a\"}\n"}) {
    EXPECT_TRUE(FailsWith(Summarize(list, PerSentence(1)), {"list:1"})) << list;
  }
}

TEST(SockeyeLists, CountFromOneAndHoldCosts) {
  EXPECT_EQ(
      Must(Summarize(
          R"({"sentence_id": 1, "translations": ["\u00e9", "b\nc"], "scores": [[0.5, 7], [1]]})"
          "\n"
          R"({"score": Infinity, "sentence_id": 3, "translation": ""})")),
      "0:é:-0.5 0:b c:-1 2::-inf");
  EXPECT_TRUE(FailsWith(Summarize(R"({"translations": ["a"], "scores": [1, 2]})"),
                        {"list:1", "1 translations and 2 scores"}));
  EXPECT_TRUE(FailsWith(Summarize("{\"translation\": \"a\"}\n{\"transl"), {"list:2", "JSON"}));
}

TEST(KaldiLists, NumberUtterancesAsTheyComeAndKeepTheirKeys) {
  const std::string list = "12-7-0-1 a b\n12-7-0-10 c\nu-1\n12-7-0-2 d\n";
  EXPECT_EQ(Must(Summarize(list)), "0:a b:9 0:c:9 1::9 0:d:9");
  NBestReader reader(LineReader::FromBytes("list", list), {});
  NBestEntry entry;
  ASSERT_OK(reader.Next(entry));
  std::string written;
  AppendWithFeatures(entry, {{"Lm", {-2}}}, 4, written);
  EXPECT_EQ(written, "0 ||| a b ||| Lm= -2 ||| 4 ||| key=12-7-0-1\n");
  EXPECT_EQ(Must(Summarize(written)), "0:a b:4");
}

TEST(RealSubwords, BecomeWholeWords) {
  for (const char* text : {
           "▁un ▁arrière - plan ▁. </s> <pad> <pad>",
           "<s> ▁un ▁arri <0xC3> <0xA8> re - plan ▁ . </s>",
           "</s> fra_Latn ▁un ▁arrière-plan ▁.",
           "__fr__ ▁un▁arrière - plan <0x20> . </s> fr_XX",
           "un ▁arrière - plan ▁. [pt_BR]",
           ">>fra<< un arr@@ ière @-@ plan .",
           "un arr￭ ière ￭-￭ pl ￭ an .",
           "[CLS] un arr ##ière-plan . [SEP]",
           "<pad> un arrière-plan .</s><pad>",
       }) {
    EXPECT_EQ(JoinSubwords(text).text, "un arrière-plan .") << text;
  }
  EXPECT_EQ(JoinSubwords("▁a <0xE2> <0x80>").text, "a\uFFFD\uFFFD");
  EXPECT_EQ(JoinSubwords("fra_Latn ▁a b </s>", false).text, "▁a b");
  EXPECT_EQ(JoinSubwords("a@@ b @-@ c", true, true).text, "ab @-@ c");
}

TEST(RealSubwords, TextThatResemblesThemStays) {
  for (const char* text : {"en_US is the default", "__eq__ compares", "max_Size  is 3",
                           "<s>old</s>", "<s> old </s> new", "was <s> 5 </s>", "## Title",
                           "load ▁▂▃ high", "send <0x0A> to a@b.c", "\va"}) {
    EXPECT_EQ(JoinSubwords(text).text, text);
    EXPECT_TRUE(JoinSubwords(text).words.empty()) << text;
  }
}

TEST(RealSubwords, LinksSkipTheMarks) {
  const JoinedText source = JoinSubwords("eng_Latn ▁a ▁b c </s>");
  const JoinedText target = JoinSubwords("x @-@ y z </s>");
  EXPECT_EQ(FormatLinks(LinksOfWords(Must(ParseLinks("0-0 1-0 1-2 3-3 4-3 3-4")), source, target)),
            "0-0 1-1");
  EXPECT_EQ(FormatSegmentation(
                SegmentationOfWords(Must(ParseSegmentation("0-1=0-2 2-4=3-4")), source, target)),
            "0=0 1=1");
}

// Each sentence's hints between brackets.
absl::StatusOr<std::string> ReadHints(const std::string& list, int sentences,
                                      const NBestOptions& options = {}) {
  const TempDir folder;
  WEFT_ASSIGN_OR_RETURN(HintReader reader, HintReader::Open(folder.Write("hints", list), options));
  std::string text;
  for (int i = 0; i < sentences; ++i) {
    WEFT_ASSIGN_OR_RETURN(const std::vector<ListedHint> hints, reader.Next());
    text += "[";
    for (const ListedHint& hint : hints) {
      absl::StrAppend(&text, hint.text, hint.score ? absl::StrCat(*hint.score) : "", ";");
    }
    text += "]";
  }
  WEFT_RETURN_IF_ERROR(reader.Finish());
  return text;
}

TEST(HintReader, GivesEachSentenceItsOwnInOrder) {
  EXPECT_EQ(Must(ReadHints("F-16\nb\n", 2)), "[F-16;][b;]");
  EXPECT_EQ(Must(ReadHints("a@@ b\n\nc\n", 3)), "[ab;][][c;]");
  EXPECT_EQ(Must(ReadHints("a\nb\nc\nd\n", 2, ForSentences(2))), "[a;b;][c;d;]");
  EXPECT_EQ(Must(ReadHints("a\t-1\nb\t-inf\n", 1, PerSentence(2))), "[a-1;b;]");
  EXPECT_EQ(Must(ReadHints("0 ||| a ||| F= 5 ||| -1\n2 ||| b ||| F= 5 ||| -2\n", 4)),
            "[a-1;][][b-2;][]");
  EXPECT_EQ(Must(ReadHints("0 ||| a\n1 ||| b\n0 ||| c\n", 2)), "[a;c;][b;]");
  EXPECT_EQ(Must(ReadHints("log\nS-1\tx\nH-1\t0\tb\nS-0\ty\nH-0\t0\ta\n", 2)), "[a0;][b0;]");
}

TEST(HintReader, RefusesAFileOfAnotherLength) {
  EXPECT_TRUE(FailsWith(ReadHints("a\nb\nc\n", 2), {"3 sentences", "2 lines", "--per-sentence"}));
  EXPECT_TRUE(FailsWith(ReadHints("a\n", 2), {"1 sentences", "2 lines"}));
  EXPECT_TRUE(FailsWith(ReadHints("a\nb\nc\n", 0, ForSentences(2)), {"3 sentences", "2 lines"}));
  EXPECT_TRUE(FailsWith(ReadHints("5 ||| a\n", 2), {"6 sentences", "2 lines"}));
}

}  // namespace

}  // namespace weft
