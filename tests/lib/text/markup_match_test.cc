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

TEST(MarkupMatch, AStoredTranslationMustKeepWhatAProgramFillsIn) {
  const TextProcessor text = Must(TextProcessor::Train({"en", "fr", false, {"§\\w+§"}},
                                                       std::vector<TextPair>{{"a", "b"}}, {}, 1));
  const auto breaks = [&](const TextPair& pair) {
    AnalyzedText source;
    AnalyzedText target;
    text.analyzer(Side::kSource).Analyze(pair.source, source);
    text.analyzer(Side::kTarget).Analyze(pair.target, target);
    return BreaksPlaceholders(text, source, target);
  };
  for (const TextPair& pair : std::vector<TextPair>{{"Hi %(user)s", "Salut %(usr)s"},
                                                    {"Hi {user}", "Salut {utilisateur}"},
                                                    {"Hi $user", "Salut"},
                                                    {"Pay {sum,number}", "Payez {somme,number}"},
                                                    {"Hi {{ 'a' }}", "Salut"},
                                                    {"Hi :user", "Salut :nom"},
                                                    {"Hi §user§", "Salut §nom§"},
                                                    {"%s has %d", "%d dans %s"},
                                                    {"Open %s", "Ouvrir %s et %s"},
                                                    {"Open %s", "Ouvrir un fichier"},
                                                    {"%d files", "Des fichiers"}})
    EXPECT_TRUE(breaks(pair)) << pair.target;
  for (const TextPair& pair : std::vector<TextPair>{
           {"%s has %d", "%2$d dans %1$s"},
           {"%d file in %s", "Un fichier dans %s"},
           {"{count} page", "une page"},
           {"%s byte", "un octet"},
           {"%shint", "%sastuce"},
           {"%1big%2", "%1grand%2"},
           {"%<PRIu64> of %s", "%2$s : %1$<PRIu64>"},
           {"One file", "%d fichier"},
           {"Put it between '{' and '}'", "Mettez-le entre «\u00A0{\u00A0» et «\u00A0}\u00A0»"},
           {"Pick one of {red,green}", "Choisissez red ou green"},
           {"while { STEPS ; }", "while { ÉTAPES ; }"},
           {"So $\\text{area} = a^2$", "Donc $\\text{aire} = a^2$"},
           {"Hi {user}", "{user}, salut {user}"},
           {"%-10s took %ds", "%-12s a pris %d s"},
           {"%b %d, %I:%M %p", "%d %b, %H:%M"},
           {"See https://a.org/en/a%20b", "Voir https://a.org/fr/"},
           {"Use --all or file.txt", "Prenez --tout ou fichier.txt"}})
    EXPECT_FALSE(breaks(pair)) << pair.target;
}

}  // namespace
}  // namespace weft
