#include "engines/common/compounds.h"

#include "absl/strings/str_join.h"
#include "tests/support/support.h"
#include "text/tokens.h"

namespace weft {
namespace {

TEST(Compounds, AreMadeOfPartsThatTheCorpusJoins) {
  std::vector<std::string> lines;
  std::vector<Links> links;
  for (int times = 0; times < 3; ++times) {
    for (const char* word : {"Verbindung", "Fehler", "Datei", "Name", "wurde"}) {
      lines.emplace_back(word);
      links.push_back({{0, 0}});
    }
    for (const char* word : {"Verbindungsname", "Dateifehler", "Zork-Datei"}) {
      lines.emplace_back(word);
      links.push_back({{0, 0}, {1, 0}});
    }
  }
  const Corpus corpus = MakeCorpus(lines);
  const Compounds compounds =
      Must(Compounds::Load(SaveAndOpen(Compounds::Learn(corpus, links)), corpus.words));
  Hypothesis hypothesis;
  const auto join = [&](const char* source, const char* target, const char* pairs,
                        std::vector<ForcedSpan> forced = {}) {
    hypothesis = {};
    hypothesis.target = {SplitTokens(target), corpus.words};
    hypothesis.links = Must(ParseLinks(pairs));
    for (const Link link : hypothesis.links) {
      hypothesis.segmentation.push_back(
          {link.source, link.source + 1, link.target, link.target + 1});
    }
    compounds.Join({SplitTokens(source), std::move(forced)}, hypothesis);
    return absl::StrJoin(hypothesis.target.tokens, " ");
  };
  EXPECT_EQ(join("connection error was", "Verbindung Fehler wurde", "0-0 1-1 2-2"),
            "Verbindungsfehler wurde");
  EXPECT_EQ(FormatLinks(hypothesis.links), "0-0 1-0 2-1");
  EXPECT_EQ(FormatSegmentation(hypothesis.segmentation), "0-1=0 2=1");
  EXPECT_EQ(join("HTTP file error", "HTTP Datei Fehler", "0-0 1-1 2-2"), "HTTP-Dateifehler");
  EXPECT_EQ(join("error connection", "Verbindung Fehler", "1-0 0-1"), "Verbindung Fehler");
  EXPECT_EQ(join("file was", "Datei wurde", "0-0 1-1"), "Datei wurde");
  EXPECT_EQ(join("file error", "Datei Fehler", "0-0 1-1", {{1, 2, {"Fehler"}}}), "Datei Fehler");
}

}  // namespace
}  // namespace weft
