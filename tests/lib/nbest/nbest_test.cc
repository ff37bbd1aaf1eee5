#include <cmath>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "base/random.h"
#include "nbest/moses_line.h"
#include "nbest/reader.h"
#include "nbest/writer.h"
#include "tests/support/support.h"

namespace weft {
namespace {

struct WholeList {
  std::vector<NBestEntry> entries;
  std::string with_new;  // Given back with the feature New.
};

absl::StatusOr<WholeList> ReadList(const std::string& text) {
  NBestReader reader(LineReader::FromBytes("list", text, {"", 1 << 20, false}), {});
  WholeList list;
  for (NBestEntry entry;;) {
    WEFT_ASSIGN_OR_RETURN(const bool more, reader.Next(entry));
    if (!more) break;
    list.with_new += entry.preamble;
    AppendWithFeatures(entry, {{"New", {-1.5}}}, std::nullopt, list.with_new);
    list.entries.push_back(entry);
  }
  list.with_new += reader.trailer();
  return list;
}

NBestEntry ReadEntry(const std::string& line) { return Must(ReadList(line)).entries.at(0); }

std::string Described(const NBestEntry& entry) {
  return FormatMosesLine(entry.id, entry.target.text, entry.features, entry.total.value_or(0),
                         entry.segmentation, entry.links);
}

// In `line`, "^" stands where the new feature goes.
void ExpectLine(const std::string& line, const std::string& added, const std::string& meaning) {
  const WholeList list = Must(ReadList(absl::StrReplaceAll(line, {{"^", ""}})));
  EXPECT_EQ(list.with_new, absl::StrReplaceAll(line, {{"^", added}}) + "\n");
  EXPECT_EQ(Described(list.entries.at(0)), meaning);
  EXPECT_EQ(ReadEntry(list.with_new).features.back().name, "New");
}

TEST(NBestReader, ReadsMoses) {
  ExpectLine("3 ||| a b  ||| LM0= -36.10 TM0= -5 -1e1 wt_a= 1^ ||| -7 ||| 1=0 0=1 ||| 1-0 0-1 ",
             " New= -1.5",
             "3 ||| a b ||| LM0= -36.1 TM0= -5 -10 wt_a= 1 ||| -7 ||| 1=0 0=1 ||| 1-0 0-1");
  ExpectLine("0||| this is |0-1| small |2-2||||F= 1^|||2", " New= -1.5",
             "0 ||| this is small ||| F= 1 ||| 2 ||| 0-1=0-1 2=2");
  ExpectLine("0 |||  ||| F= 1^ ||| 2 |||  ||| ", " New= -1.5", "0 |||  ||| F= 1 ||| 2");
  ExpectLine("0 ||| a ||| F= 1^ ||| 2 ||| [S [N a]]", " New= -1.5", "0 ||| a ||| F= 1 ||| 2");
}

TEST(NBestReader, ReadsOldMoses) {
  ExpectLine("0 ||| a ||| d: 0 -1.5 lm: -36 w: -8 lm: -2^ ||| -9", " New: -1.5",
             "0 ||| a ||| d= 0 -1.5 lm= -36 -2 w= -8 ||| -9");
  ExpectLine("0 ||| a ||| 0 -1.5^ ||| -9", " New= -1.5", "0 ||| a ||| Unnamed= 0 -1.5 ||| -9");
}

TEST(NBestReader, ReadsMarian) {
  ExpectLine("0 ||| Nar@@ endra ist ||| 0-0 1-2 ||| WordScores= -1 -2 ||| F0= -1.2^ ||| -0.6",
             " New= -1.5", "0 ||| Narendra ist ||| F0= -1.2 ||| -0.6 ||| 0-0 1-2");
  ExpectLine("0 ||| ▁Nar endra ▁ 5 ||| 0.5,0.5 1e-3,1 ||| F0=-1.2^ ||| -1.2", " New=-1.5",
             "0 ||| Narendra 5 ||| F0= -1.2 ||| -1.2");
}

TEST(NBestReader, ReadsCdecAndBareLists) {
  ExpectLine("0 ||| a ||| Glue=1 R:x=y=-2^ ||| 3", " New=-1.5",
             "0 ||| a ||| Glue= 1 R:x=y= -2 ||| 3");
  ExpectLine("0 ||| a |||^  ||| 3", " New=-1.5", "0 ||| a ||| ||| 3");
  ExpectLine("0 ||| a^", " ||| New= -1.5", "0 ||| a ||| ||| 0");
  ExpectLine("0 ||| a ||| F= 2^", " New= -1.5", "0 ||| a ||| F= 2 ||| 0");
}

TEST(NBestReader, TakesBarsInTheTextAsData) {
  EXPECT_EQ(ReadEntry("0 ||| a ||| b | <s> ||| F0= -1 ||| -1").target.text, "a ||| b | <s>");
  EXPECT_EQ(ReadEntry("0 ||| |1-2| and @@ ▁ x ||| F0= -1 ||| -1").target.text, "|1-2| and @@ ▁ x");
}

TEST(NBestReader, ReadsFairseqAmongItsLog) {
  const std::string text =
      "INFO | loading\nS-7\tgood day\nT-7\tbonjour\nH-7\t-2\tbon jour !^\nD-7\t-2\tbon jour!\n"
      "P-7\t-1 -3\nH-7\t-3\tsa@@ lut^\nINFO | half way\nS-2\tno\nH-2\t-1\t^\nBLEU4 = 12\n";
  const WholeList list = Must(ReadList(absl::StrReplaceAll(text, {{"^", ""}})));
  EXPECT_EQ(list.with_new, absl::StrReplaceAll(text, {{"^", "\tNew= -1.5"}}));
  ASSERT_EQ(list.entries.size(), 3);
  EXPECT_EQ(list.entries[0].target.text, "bon jour!");
  EXPECT_DOUBLE_EQ(list.entries[0].features.at(0).values.at(0), std::log(0.25));
  EXPECT_EQ(list.entries[1].target.text, "salut");
  EXPECT_EQ(list.entries[1].source, "good day");
  EXPECT_EQ(list.entries[2].id, 2);
  EXPECT_EQ(list.entries[2].source, "no");
  EXPECT_EQ(ReadEntry(list.with_new).features.at(1).name, "New");
}

TEST(NBestReader, FindsMosesHiddenPenalty) {
  const WholeList list = Must(
      ReadList("0 ||| a ||| WordPenalty0= -1 ||| -203\n0 ||| b ||| WordPenalty0= -1 ||| -209\n"
               "0 ||| c ||| WordPenalty0= -1 ||| -301\n1 ||| d ||| WordPenalty0= -1 ||| -3\n"));
  std::vector<double> penalties;
  for (const NBestEntry& entry : list.entries)
    penalties.push_back(entry.hidden_penalty.value_or(1));
  EXPECT_EQ(penalties, (std::vector<double>{0, 0, -100, 0}));
  EXPECT_FALSE(ReadEntry("0 ||| a ||| F0= -300 ||| -300").hidden_penalty);
}

TEST(NBestReader, ReadsAlignmentsAsTheGeneralParsersDo) {
  Random random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    std::string field = "1";
    for (uint64_t i = random.Below(5); i-- > 0;)
      field += {"--= "[random.Below(4)], "0129 "[random.Below(5)]};
    const absl::StatusOr<WholeList> list =
        ReadList("0 ||| a ||| F= 1 ||| 1 ||| " + field + " ||| x");
    if (field.find_first_of("-= ") >= field.find_last_not_of(' ') + 1) continue;  // A total.
    if (field.find('=') != std::string::npos) {
      ASSERT_EQ(list.ok(), ParseSegmentation(field).ok()) << field;
      EXPECT_TRUE(!list.ok() || list->entries[0].segmentation == *ParseSegmentation(field))
          << field;
    } else {
      ASSERT_EQ(list.ok(), ParseLinks(field).ok()) << field;
      EXPECT_TRUE(!list.ok() || list->entries[0].links == *ParseLinks(field)) << field;
    }
  }
}

TEST(NBestReader, ChecksFeaturesAsStrictlyAsItReadsThem) {
  const char* const pieces[] = {" F= ", " ", " 1", "2", " -3.5", ".", "-", "=", ":", "e", "\t"};
  NBestOptions checking;
  checking.keep_features = false;
  Random random(1);
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string line = trial % 4 == 0 ? "0 ||| a |||" : "0 ||| a ||| F= ";
    for (uint64_t i = random.Below(6); i-- > 0;) line += pieces[random.Below(11)];
    line += "||| 1";
    NBestEntry read;
    NBestEntry checked;
    ASSERT_EQ(ParseMosesLine(line, checking, checked), ParseMosesLine(line, {}, read)) << line;
    ASSERT_EQ(checked.layout.style, read.layout.style) << line;
  }
}

TEST(NBestReader, NamesTheLineOfEachFault) {
  const std::string good = "0 ||| a ||| F= 1 ||| 1\n";
  EXPECT_TRUE(FailsWith(ReadList("plain text\nmore\n"), {"list:1", "not an n-best list"}));
  EXPECT_TRUE(FailsWith(ReadList("title\n" + good), {"list:1", "not an n-best list"}));
  EXPECT_TRUE(FailsWith(ReadList(good + "-1 ||| a ||| F= 1 ||| 1"), {"list:2", "expected"}));
  EXPECT_TRUE(FailsWith(ReadList(good + "0 ||| a ||| F= 1,5 ||| 1"), {"list:2", "1,5"}));
  EXPECT_TRUE(FailsWith(ReadList(good + "0 ||| a ||| F= G= 1 ||| 1"), {"list:2", "no value"}));
  EXPECT_TRUE(FailsWith(ReadList(good + "0 ||| a ||| F= 1 ||| x"), {"list:2", "total"}));
  EXPECT_TRUE(FailsWith(ReadList(good + "0 ||| a ||| F= 1"), {"list:2", "cut short"}));
  EXPECT_TRUE(FailsWith(ReadList(good + "0 ||| a ||| F= 1 ||| 1 ||| 0-"), {"list:2", "link"}));
  EXPECT_TRUE(FailsWith(ReadList("S-0\ta\nH-0\tx\tb"), {"list:2", "score"}));
}

TEST(Subwords, LinksAndPhrasesFollowTheWords) {
  NBestEntry entry =
      ReadEntry("0 ||| x@@ y z ||| F= 1 ||| 1 ||| 0=0 1-2=1 3=2 ||| 0-0 1-1 2-1 3-2");
  ASSERT_OK(AlignToWords(JoinSubwords("a b@@ c d"), entry));
  EXPECT_EQ(Described(entry), "0 ||| xy z ||| F= 1 ||| 1 ||| 0-1=0 2=1 ||| 0-0 1-0 2-1");
}

TEST(Subwords, OnlyMarianMayLinkPastTheLastWord) {
  NBestEntry marian = ReadEntry("0 ||| x ||| 0-0 1-1 ||| F0= 1 ||| 1");
  ASSERT_OK(AlignToWords(JoinSubwords("a"), marian));
  EXPECT_EQ(FormatLinks(marian.links), "0-0");
  NBestEntry moses = ReadEntry("0 ||| x ||| F0= 1 ||| 1 ||| 0-0 1-1");
  EXPECT_TRUE(FailsWith(AlignToWords(JoinSubwords("a"), moses), {"link 1-1"}));
}

TEST(NBestWriter, WritesValuesAsPrintfDoes) {
  Random random(1);
  std::vector<double> values = {0.001,     0.00099999996, 1,         -10, 9.9999996,
                                999999.96, 0.12345675,    1234.5625, 1e6};
  for (int i = 0; i < 20'000; ++i)
    values.push_back((random.Uniform() - 0.5) * std::pow(10, i % 14 - 5));
  for (const double value : values) {
    std::string text;
    AppendFeatureValue(value, text);
    ASSERT_EQ(text, absl::StrFormat("%.7g", value));
  }
}

TEST(NBestWriter, ReplacesTheTotalInPlace) {
  std::string out;
  AppendWithFeatures(ReadEntry("0||| a |||F= 1 |||  -7.50 ||| 0-0"), {{"G", {2}}}, 0.25, out);
  EXPECT_EQ(out, "0||| a |||F= 1 G= 2 |||  0.25 ||| 0-0\n");
}

TEST(NBestWriter, AnyTextIsReadBackWithItsFieldsIntact) {
  const std::vector<std::string> pieces = {"|", "|||", " ", " ", "|0-1|", "\n", "5", "F=", "<s>"};
  Random random(1);
  for (int trial = 0; trial < 500; ++trial) {
    std::string text = "a";
    for (int i = 0; i < 6; ++i) text += pieces[random.Below(pieces.size())];
    const NBestEntry entry = ReadEntry(FormatMosesLine(4, text + "b", {{"F", {1}}}, 2));
    EXPECT_EQ(absl::StrReplaceAll(entry.target.text, {{"&#124;", "|"}}),
              absl::StrReplaceAll(text, {{"\n", " "}}) + "b");
    EXPECT_EQ(entry.total, 2);
    EXPECT_TRUE(ReadEntry(FormatMosesLine(4, text, {}, 2)).segmentation.empty()) << text;
  }
}

TEST(NBestReader, GivesRealListsBackByteForByte) {
  WEFT_REQUIRE_SHARED_DATA();
  for (const char* name : {"marian.nbest", "moses-europarl.nbest"}) {
    const std::string bytes = ReadBytes(SharedData(std::string("samples/nbest/") + name));
    const WholeList list = Must(ReadList(bytes));
    EXPECT_GE(list.entries.size(), 200);
    EXPECT_EQ(absl::StrReplaceAll(list.with_new, {{" New= -1.5 |||", " |||"}}), bytes);
  }
}

}  // namespace
}  // namespace weft
