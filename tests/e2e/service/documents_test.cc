#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

std::string OrdinaryTextModel() { return SourcePath("tests/models/format-2/translation"); }

Outcome TranslateDocument(std::vector<std::string> arguments, const std::string& input = "") {
  arguments.insert(arguments.begin(), {"weft", "translate", "--load", OrdinaryTextModel()});
  return RunWeft(arguments, input);
}

TEST(Documents, AreTranslatedWholeWithTheirLineEnds) {
  const TempDir folder;
  EXPECT_EQ(TranslateDocument({folder.Write("a.MD", "```\r\nthe cat\r\n```\r\nThe cat")}).out,
            "```\r\nthe cat\r\n```\r\nLe chat");
  EXPECT_EQ(TranslateDocument({folder.Write("a.html", "<p\n id=\"cat\">The cat</p>\n")}).out,
            "<p\n id=\"cat\">Le chat</p>\n");
  EXPECT_EQ(TranslateDocument({"--format", "markdown"}, "    The cat\n").out, "    The cat\n");
  EXPECT_TRUE(Contains(TranslateDocument({"--placeholder", "c.t"}, "The cat\n").out, " cat"));
}

TEST(Documents, OtherFilesAreRefused) {
  const TempDir folder;
  for (const std::string name : {"a.json", "a.properties", "strings.xml", "a.yml", "a.srt"}) {
    const Outcome outcome = TranslateDocument({folder.Write(name, "cat=The cat\n")});
    EXPECT_NE(outcome.status, 0);
    EXPECT_EQ(outcome.out, "");
    EXPECT_TRUE(Contains(outcome.err, "weft-files"));
  }
}

TEST(Documents, LibreTranslatePassesItsFormatOn) {
  const TestServer server({"--model=fr=" + OrdinaryTextModel()});
  EXPECT_EQ(server.Post("/translate", "source=en&target=fr&format=html&q=The%09cat").body,
            "{\"translatedText\":\"Le chat\"}\n");
}

}  // namespace
}  // namespace weft
