#include "base/random.h"
#include "tests/support/support.h"
#include "text/alignment.h"
#include "text/tokens.h"

namespace weft {
namespace {

TEST(Vocabulary, ALiteralMarkerIsAnOrdinaryWord) {
  VocabularyBuilder builder;
  EXPECT_EQ(builder.Build().Find("<s>"), kUnknownWord);
  EXPECT_EQ(builder.Add("<s>"), kFirstWord);
  for (WordId i = 1; i < 500; ++i) ASSERT_EQ(builder.Add(std::to_string(i)), kFirstWord + i);
  EXPECT_EQ(builder.Add("7"), kFirstWord + 7);
  const Vocabulary words = Must(Vocabulary::Load(SaveAndOpen(builder.Build())));
  EXPECT_EQ(words.FindAll({"<s>", "499", "500"}),
            (std::vector<WordId>{kFirstWord, kFirstWord + 499, kUnknownWord}));
  EXPECT_EQ(words.Word(kFirstWord + 12), "12");
}

TEST(SplitTokens, ATokenNeverHoldsWhiteSpace) {
  EXPECT_EQ(SplitTokens(" a\tb\rc\fd\ve\u2028f\xC2\x85g  \u00e9\u2026 "),
            (std::vector<std::string>{"a", "b", "c", "d", "e", "f", "g", "\u00e9\u2026"}));
}

TEST(SplitTokens, FindsSeparatorsAtEveryOffset) {
  const std::string pieces[] = {"a", "!", "\x01", "\u00a0", "\u2026", "\xC2", "\xE2"};
  const std::string separators[] = {" ", " ", "  ", "\t", "\u2029", "\xC2\x85"};
  Random random(1);
  for (int trial = 0; trial < 500; ++trial) {
    std::vector<std::string> tokens(random.Below(40));
    std::string text;
    for (std::string& token : tokens) {
      for (uint64_t i = 1 + random.Below(4); i-- > 0;) token += pieces[random.Below(7)];
      text += separators[random.Below(6)] + token;
    }
    ASSERT_EQ(SplitTokens(text), tokens);
    ASSERT_EQ(CountTokens(text + " "), tokens.size());
  }
}

TEST(AlignmentText, RoundTrips) {
  EXPECT_EQ(Must(ParseLinks(" 2-1 0-0")), (Links{{2, 1}, {0, 0}}));
  EXPECT_EQ(FormatLinks({{2, 1}, {0, 0}}), "2-1 0-0");
  EXPECT_EQ(Must(ParseSegmentation("0-1=0 2=1-2")), (Segmentation{{0, 2, 0, 1}, {2, 3, 1, 3}}));
  EXPECT_EQ(FormatSegmentation({{0, 2, 0, 1}, {2, 3, 1, 3}}), "0-1=0 2=1-2");
}

TEST(AlignmentText, NamesWhatIsWrong) {
  for (const char* bad : {"1", "1-", "-1-2", "1-2-3", "a-b", "99999999999-1"}) {
    EXPECT_TRUE(FailsWith(ParseLinks(bad), {bad}));
  }
  for (const char* bad : {"1", "1=", "2-1=0", "0=1=2"}) {
    EXPECT_TRUE(FailsWith(ParseSegmentation(bad), {bad}));
  }
  EXPECT_TRUE(FailsWith(CheckLinks({{0, 0}, {1, 2}}, 2, 2), {"1-2", "2 target"}));
  EXPECT_TRUE(FailsWith(CheckSegmentation({{0, 3, 0, 1}}, 2, 2), {"number 1"}));
}

}  // namespace
}  // namespace weft
