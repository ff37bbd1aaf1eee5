#include "tests/support/support.h"
#include "text/text_processor.h"
#include "text/tokenize/analyzer.h"
#include "upstream/answer_cache.h"
#include "upstream/masked_sentence.h"
#include "upstream/protocol.h"

namespace weft {
namespace {

using Texts = std::vector<std::string>;

MaskedSentence Mask(absl::string_view text) {
  const auto processor = TextProcessor::Train({"en", "fr"}, absl::Span<const TextPair>(), {}, 1);
  AnalyzedText analyzed;
  processor->analyzer(Side::kSource).Analyze(text, analyzed);
  return MaskedSentence(analyzed.tokens);
}

std::unique_ptr<const Protocol> ProtocolOf(UpstreamProtocol protocol) {
  UpstreamOptions options;
  options.protocol = protocol;
  return Protocol::For(options);
}

TEST(MaskedSentence, HidesSpansAndTags) {
  const MaskedSentence masked = Mask("Copy <b>%s</b> to {folder}, please.");
  EXPECT_EQ(masked.text(), "Copy X1 to X2, please.");
  EXPECT_EQ(masked.Unmask("Vers X2, copiez X1."), "Vers {folder}, copiez %s.");
}

TEST(MaskedSentence, MendsStandInsThatWereMangled) {
  const MaskedSentence masked = Mask("Copy %s to {folder}");
  EXPECT_EQ(masked.Unmask("x1 vers X 2"), "%s vers {folder}");
  EXPECT_EQ(masked.Unmask("X1,X1,X7,X0"), "%s,,,");
  EXPECT_EQ(masked.Unmask("deux 1"), "deux 1");
}

TEST(MaskedSentence, KeepsWordsThatLookLikeStandIns) {
  const MaskedSentence masked = Mask("X11 has %s");
  EXPECT_EQ(masked.text(), "X11 has XZ1");
  EXPECT_EQ(masked.Unmask("X11 a XZ1"), "X11 a %s");
  EXPECT_EQ(Mask("a cat").Unmask("un X1"), "un X1");
}

TEST(AnswerCache, DropsWhatWasUsedLongestAgo) {
  AnswerCache cache(2500);
  const UpstreamAnswer large = {UpstreamOutcome::kAnswered, {std::string(1000, 'a')}};
  cache.Add("first", large);
  cache.Add("second", large);
  ASSERT_NE(cache.Find("first"), nullptr);
  cache.Add("third", large);
  EXPECT_NE(cache.Find("first"), nullptr);
  EXPECT_EQ(cache.Find("second"), nullptr);
}

TEST(Protocol, TakesARootOrAWholeAddress) {
  const auto chat = ProtocolOf(UpstreamProtocol::kOpenAi);
  for (const char* given : {"", "/v1", "/v1/chat/completions"})
    EXPECT_EQ(chat->Path(given), "/v1/chat/completions");
  const auto libre = ProtocolOf(UpstreamProtocol::kLibreTranslate);
  for (const char* given : {"/mt", "/mt/translate"}) EXPECT_EQ(libre->Path(given), "/mt/translate");
}

TEST(Protocol, NamesLanguagesAsEachServiceDoes) {
  const LanguagePair languages = {"pt_BR", "zh-TW"};
  EXPECT_TRUE(Contains(ProtocolOf(UpstreamProtocol::kLibreTranslate)->Write(languages, {"a"}, true),
                       R"("source":"pt","target":"zt")"));
  EXPECT_TRUE(Contains(ProtocolOf(UpstreamProtocol::kOpenAi)->Write(languages, {"a"}, true),
                       "from Portuguese (Brazil) to Chinese (Taiwan)"));
}

TEST(Protocol, ReadsLibreTranslatesAlternatives) {
  const auto answers = ProtocolOf(UpstreamProtocol::kLibreTranslate)
                           ->Read(R"({"translatedText": ["un", 2],
                                      "alternatives": [["une", "un", "a", "b"], []]})",
                                  {"one", "two"});
  EXPECT_EQ(answers[0].texts, Texts({"un", "une", "a"}));
  EXPECT_EQ(answers[1].outcome, UpstreamOutcome::kBadAnswer);
}

TEST(Protocol, LeavesOutReasoning) {
  const auto read = [](const std::string& content) {
    const std::string body = R"({"choices": [{"message": {"content": ")" + content + R"("}}]})";
    return ProtocolOf(UpstreamProtocol::kOpenAi)->Read(body, {"cat"})[0].texts;
  };
  EXPECT_EQ(read("<think>Hm.</think>\\n\\nchat"), Texts{"chat"});
  EXPECT_EQ(read("Hm.</think>chat"), Texts{"chat"});
  EXPECT_EQ(read("<think>Hm, and"), Texts{});
}

TEST(Protocol, AMalformedResponseIsABadAnswer) {
  const Texts bodies = {"",
                        "<html>",
                        "[]",
                        std::string(100'000, '['),
                        R"({"translatedText": ["a", "b"], "choices": {"0": 1}})",
                        "{\"translatedText\": [\"\xff\"], \"choices\": []}"};
  for (const auto protocol : {UpstreamProtocol::kLibreTranslate, UpstreamProtocol::kOpenAi}) {
    for (const std::string& body : bodies)
      EXPECT_EQ(ProtocolOf(protocol)->Read(body, {"cat"})[0].outcome, UpstreamOutcome::kBadAnswer);
  }
}

}  // namespace
}  // namespace weft
