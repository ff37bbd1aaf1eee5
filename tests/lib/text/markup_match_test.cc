#include "text/markup_match.h"

#include "tests/support/support.h"

namespace weft {
namespace {

// What is amiss on each side, as "source|target", or "ok".
template <typename Compare>
std::string MismatchOf(Compare compare, const std::string& source, const std::string& target) {
  static const TextProcessor text =
      Must(TextProcessor::Train({"en", "fr"}, std::vector<TextPair>{{"a", "b"}}, {}, 1));
  AnalyzedText from;
  AnalyzedText to;
  text.analyzer(Side::kSource).Analyze(source, from);
  text.analyzer(Side::kTarget).Analyze(target, to);
  const std::optional<MarkupMismatch> found = compare(from, to);
  if (!found) return "ok";
  return std::string(found->source.In(source)) + "|" + std::string(found->target.In(target));
}

TEST(MarkupMatch, PlaceholdersMustBeTheSameAndKeepTheirOrder) {
  const auto of = [](const char* source, const char* target) {
    return MismatchOf(ComparePlaceholders, source, target);
  };
  EXPECT_EQ(of("Open %s in {place}", "Dans {place}, ouvrir %s"), "ok");
  EXPECT_EQ(of("Open %s", "Ouvrir"), "%s|");
  EXPECT_EQ(of("Open {name}", "Ouvrir {nom}"), "{name}|{nom}");
  EXPECT_EQ(of("Open %s", "Ouvrir %s et %s"), "|%s");
  EXPECT_EQ(of("%s has %d", "%d dans %s"), "%s|%d");
  EXPECT_EQ(of("%s has %d", "%2$d dans %1$s"), "ok");
  EXPECT_EQ(of("At %s:%d", "À %s : %d"), "ok");
  EXPECT_EQ(of("{n, plural, one {# file} other {# files}}", "{n, plural, other {# fichiers}}"),
            "ok");
}

TEST(MarkupMatch, TagsMustBeTheSameAndPair) {
  const auto of = [](const char* source, const char* target) {
    return MismatchOf(CompareTags, source, target);
  };
  EXPECT_EQ(of("<b>Red</b> <i>cat</i>", "<i>Chat</i> <b>rouge</b>"), "ok");
  EXPECT_EQ(of("<b>Red</b> cat", "Chat rouge"), "<b>|");
  EXPECT_NE(of("<b>Red</b> cat", "Chat </b>rouge<b>"), "ok");
  EXPECT_EQ(of(R"(See <img alt="a cat">)", R"(Voir <img alt="un chat">)"), "ok");
  EXPECT_NE(of(R"(<a href="x">Go</a>)", R"(<a href="y">Aller</a>)"), "ok");
}

}  // namespace
}  // namespace weft
