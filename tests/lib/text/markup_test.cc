#include <sys/resource.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "tests/lib/text/toy_engine.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/numbers.h"

namespace weft {
namespace {

TEST(Escapes, AreUndoneForTheEngine) {
  for (const std::string apostrophe :
       {"&#39;", "&#x27;", "&apos;", "&rsquo;", "\\'", "''", "\\u2019"}) {
    EXPECT_EQ(Split("en", "You can" + apostrophe + "t"), "You can 't") << apostrophe;
  }
  EXPECT_EQ(Split("en", "a&nbsp;b &quot;caf&eacute;&quot; &amp; &#xD83D;&#xDC4D;"),
            "a b “ café ” & 👍");
  EXPECT_EQ(Split("en", "``so'' C:\\dir\\\" \""), "` ` so ' ' # ” “");
}

TEST(Escapes, ComeBackInTheInputsStyle) {
  for (const std::string apostrophe : {"&#39;", "\\'", "''"}) {
    EXPECT_EQ(Forced("en", "it", "It" + apostrophe + "s water", "l' acqua", "0-0 2-1"),
              "L" + apostrophe + "acqua");
  }
  EXPECT_EQ(Forced("en", "it", "it\\u2019s", "è", "0-0"), "\\u00e8");
  EXPECT_EQ(Forced("en", "it", "a&nbsp;b", "a & b", "0-0 1-2"), "a &amp; b");
  EXPECT_EQ(
      InFrench("The cat &amp; the file &lt; <a href=\"?a&amp;b\">salt</a> http://h/?a&amp;b&c"),
      "Le chat &amp; le fichier &lt; <a href=\"?a&amp;b\">sel</a> http://h/?a&amp;b&c");
  EXPECT_EQ(InFrench("The &lt;b&gt;black&lt;/b&gt; cat"), "Le chat &lt;b&gt;noir&lt;/b&gt;");
  EXPECT_EQ(InFrench("It\\'s the cat", {{"cat", "l'animal"}}), "It’s le l\\'animal");
}

TEST(Escapes, DoNotEndAnAttribute) {
  EXPECT_EQ(InFrench(R"x(<a onclick="go(&quot;the&quot;)" id='a&#39;&gt;'>the cat</a>)x"),
            R"x(<a onclick="go(&quot;the&quot;)" id='a&#39;&gt;'>le chat</a>)x");
  EXPECT_EQ(Forced("en", "en", R"(<img alt="&quot;a&quot;">)", "“ b ”", "1-1"),
            R"(<img alt="&quot;b&quot;">)");
  EXPECT_EQ(InFrench("<a href=&quot;the cat&quot;>cat</a>"),
            "<a href=&quot;the cat&quot;>chat</a>");
}

TEST(Escapes, AreKeptInATextWithoutWords) { EXPECT_EQ(InFrench("&nbsp;"), "&nbsp;"); }

TEST(Markup, AnUnclosedElementLeavesTheNextProtected) {
  EXPECT_EQ(InFrench(R"(<p translate="no">1<p>the <i translate="no">cat</i></p>)"),
            R"(<p translate="no">1<p>le <i translate="no">cat</i></p>)");
}

TEST(Markup, FollowsItsWords) {
  const std::vector<std::pair<std::string, std::string>> pairs = {{"**", "**"},
                                                                  {"*", "*"},
                                                                  {"_", "_"},
                                                                  {"__", "__"},
                                                                  {"***", "***"},
                                                                  {"~~", "~~"},
                                                                  {"**_", "_**"},
                                                                  {"[", "](file)"},
                                                                  {"[", "](http://h/a_(b))"},
                                                                  {"![", "](img/cat.png)"},
                                                                  {"[", "][cat]"},
                                                                  {"[b]", "[/b]"},
                                                                  {"[url=http://h/the]", "[/url]"},
                                                                  {"[COLOR=black]", "[/COLOR]"},
                                                                  {"{1>", "<1}"}};
  for (const auto& [open, close] : pairs) {
    EXPECT_EQ(InFrench(absl::StrCat("Open the ", open, "black", close, " cat.")),
              absl::StrCat("Ouvrir le chat ", open, "noir", close, "."));
  }
  EXPECT_EQ(Split("en", "2*3*4 *.txt a_b_c [OPTION][file] a[i][j] [:alpha:]"),
            "2 * 3 * 4 * . txt a_b_c [ OPTION ] [ file ] a [ i ] [ j ] [ : alpha : ]");
}

TEST(Markup, BlocksKeepTheirPlaces) {
  EXPECT_EQ(InFrench("# Black cat\n\n- [x] the file\n> the salt\n1. Open\n```sh\nthe "
                     "\"cat\"\n```\n| cat | file |\n|---|:-:|"),
            "# Chat noir\n\n- [x] le fichier\n> le sel\n1. Ouvrir\n```sh\nthe \"cat\"\n```\n| chat "
            "| fichier |\n|---|:-:|");
  EXPECT_EQ(InFrench("```sh"), "```sh");
}

TEST(Markup, EmphasisIsNeverEmpty) {
  EXPECT_EQ(ForcedFrench("the **black** cat", "le sombre chat", "0-0 2-2"), "le **sombre** chat");
  EXPECT_EQ(ForcedFrench("the **black** cat", "", ""), "");
}

TEST(Subflows, AreTranslatedInPlace) {
  EXPECT_EQ(InFrench("Open {n, plural, =0 {the black cat} other {# of {g, select, cat {the file} "
                     "other {salt}}}} now"),
            "Ouvrir {n, plural, =0 {le chat noir} other {# de {g, select, cat {le fichier} other "
            "{sel}}}} maintenant");
  EXPECT_EQ(InFrench("<img src=\"the cat\" alt=\"The cat\" title='Open the file'>"),
            "<img src=\"the cat\" alt=\"Le chat\" title='Ouvrir le fichier'>");
  EXPECT_EQ(InFrench("<img translate=\"no\" alt=\"The cat\">"),
            "<img translate=\"no\" alt=\"The cat\">");
  EXPECT_EQ(InFrench("{g, select, cat {the '{'} other {salt}}"),
            "{g, select, cat {the '{'} other {sel}}");
  EXPECT_EQ(InFrench("[Cat](cat \"The file\")"), "[Chat](cat \"Le fichier\")");
}

TEST(Subflows, CannotBreakOutOfTheirDelimiters) {
  EXPECT_EQ(Forced("en", "en", "<img alt=\"a\">", "“ a ”", "0-1"), "<img alt=\"&quot;a&quot;\">");
  const TextProcessor processor = Trained("en", "it");
  const PreparedText text = processor.Prepare("{n, plural, other {the # x}}");
  EXPECT_EQ(
      processor
          .Finish(text, {{{"⟦span⟧"}, {{0, 0}}}, {{"l'", "⟦span⟧", "}", "#"}, {{0, 0}, {1, 1}}}})
          .text,
      "{n, plural, other {l''#}}");
}

TEST(Placeholders, MayBeTheUsersOwn) {
  const TextSettings settings = {"en", "fr", false, {"§\\w+§", "cat-\\d+"}};
  const TextProcessor processor = Must(
      TextProcessor::Load(SaveAndOpen(Must(TextProcessor::Train(settings, SmallCorpus(), {}, 1)))));
  EXPECT_EQ(RunThrough(processor, "the §file§ and cat-7").text, "le §file§ et cat-7");
  EXPECT_TRUE(FailsWith(TextProcessor::Train({"en", "fr", false, {"("}}, SmallCorpus(), {}, 1),
                        {"\"(\"", "not valid"}));
  EXPECT_TRUE(FailsWith(TextProcessor::Train({"en", "fr", false, {"a*"}}, SmallCorpus(), {}, 1),
                        {"empty text"}));
}

TEST(Glossary, ATermsOwnTagsReplaceTheSources) {
  EXPECT_EQ(InFrench("Open <b>the</b> file?", {{"Open <b>the</b> file?", "Tout <b>ouvrir</b> ?"}}),
            "Tout <b>ouvrir</b> ?");
  EXPECT_EQ(InFrench("<i>The <b>cat</b></i>", {{"cat", "<b>minou</b>"}}), "<i>Le <b>minou</b></i>");
}

// A key of every token so far, for each of its starts, would take gigabytes.
TEST(Glossary, AVeryLongTermTakesMemoryInProportion) {
  std::string term;
  for (int i = 0; i < 50'000; ++i) term += "cat ";
  const auto peak_kib = [] {
    rusage usage = {};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
  };
  const auto before = peak_kib();
  EXPECT_EQ(InFrench("The cat", {{term, "meute"}, {"cat", "minou"}}), "Le minou");
  EXPECT_LT(peak_kib() - before, 200 << 10);
}

TEST(Numbers, AmountsFollowTheTargetAndLabelsAreCopied) {
  EXPECT_EQ(InFrench("add 1,500 files and 2.5 MB, -0.25"),
            "ajoutez 1\u202F500 files et 2,5 MB, -0,25");
  EXPECT_EQ(ForcedFrench("Python 2.5 is here", "Python 2,5 est ici", "0-0 1-1 2-2 3-3"),
            "Python 2.5 est ici");
  EXPECT_EQ(InFrench("open sections 2.5 and 2.7, 1.2.3, v2.5"),
            "ouvrir sections 2.5 et 2.7, 1.2.3, v2.5");
  EXPECT_EQ(Forced("fr", "en", "1 234,5 kg", "1 234,5 kg", "0-0 1-1 2-2"), "1,234.5 kg");
  EXPECT_EQ(Forced("de", "en", "1.500 Euro", "1.500 euros", "0-0 1-1"), "1,500 euros");
  EXPECT_EQ(Forced("ar", "en", "٣٫٥ متر", "metres", "3-0"), "3.5 metres");
  EXPECT_EQ(Forced("en", "de", "1,00,000 cats", "Katzen", "1-0"), "100.000 Katzen");
}

TEST(Numbers, AreNeitherLostNorChanged) {
  EXPECT_EQ(ForcedFrench("add 7 cats", "ajoutez 8 chats 8", "0-0 1-1 2-2"), "ajoutez 7 chats");
  EXPECT_EQ(ForcedFrench("add 2 cats", "ajoutez deux chats", "0-0 1-1 2-2"), "ajoutez 2 chats");
  EXPECT_EQ(ForcedFrench("at 10:30", "à 10 h 30", "0-0 1-1 1-2 1-3"), "à 10 h 30");
  EXPECT_EQ(ForcedFrench("add 3-5", "ajoutez 35", "0-0 1-1"), "ajoutez 3-5");
  EXPECT_EQ(ForcedFrench("the 20th cat", "le vingtième chat", "0-0 1-1 2-2"), "le 20e chat");
  EXPECT_EQ(ForcedFrench("the 99.9th cat", "le 99.9th chat", "0-0 1-1 2-2"), "le 99,9th chat");
  EXPECT_EQ(InFrench("add .75 salt"), "ajoutez .75 sel");
  EXPECT_EQ(ForcedFrench("in the 1990s", "dans les années 90", "0-0 1-1 2-2 2-3"),
            "dans les années 1990");
}

TEST(Numbers, StayBeforeWhatTheyCount) {
  EXPECT_EQ(ForcedFrench("add 3 files", "ajoutez les fichiers 3", "0-0 2-1 2-2 1-3"),
            "ajoutez 3 fichiers");
  EXPECT_EQ(ForcedFrench("add 2 of 7 files", "ajoutez 2 des fichiers 7", "0-0 1-1 2-2 4-3 3-4"),
            "ajoutez 2 des 7 fichiers");
  EXPECT_EQ(
      ForcedFrench("add 5 files to it", "ajoutez les fichiers au tas 5", "0-0 2-2 3-3 4-4 1-5"),
      "ajoutez 5 fichiers au tas");
  EXPECT_EQ(ForcedFrench("add 5 files", "ajoutez 5 les fichiers", "0-0 1-1 2-3"),
            "ajoutez 5 fichiers");
  EXPECT_EQ(Forced("en", "nl", "add $25 now", "$ voeg nu 25", "1-0 0-1 3-2 2-3"), "voeg nu $25");
  const TextProcessor processor = Trained("en", "fr");
  EXPECT_EQ(processor
                .Finish(processor.Prepare("{n, plural, one {# file}}"),
                        {{{"⟦span⟧"}, {{0, 0}}}, {{"le", "fichier", "⟦span⟧"}, {{1, 1}, {0, 2}}}})
                .text,
            "{n, plural, one {# fichier}}");
  EXPECT_EQ(ForcedFrench("add 4 workplaces", "ajoutez lieux de travail 4", "0-0 2-1 2-3 1-4"),
            "ajoutez 4 lieux de travail");
  EXPECT_EQ(ForcedFrench("the 2008 elections", "les élections de 2008", "0-0 2-1 1-3"),
            "les élections de 2008");
}

TEST(Quotes, PairUp) {
  EXPECT_EQ(Forced("en", "de", "the users' files", "die Benutzer ” Dateien", "0-0 1-1 2-2 3-3"),
            "die Benutzer Dateien");
  EXPECT_EQ(Forced("en", "de", "a 6' cable", "ein 6 ” Kabel", "0-0 1-1 2-2 3-3"), "ein 6' Kabel");
  EXPECT_EQ(Forced("en", "de", "a 'good' cat", "eine “ gute ' Katze", "0-0 1-1 2-2 3-3 4-4"),
            "eine „gute“ Katze");
  EXPECT_EQ(Forced("en", "de", "a \"good\" cat", "eine gute ” Katze", "0-0 2-1 3-2 4-3"),
            "eine „gute“ Katze");
  EXPECT_EQ(Forced("en", "de", "a \"good\" cat", "“ ” eine gute Katze", "1-0 3-1 0-2 2-3 4-4"),
            "eine „gute“ Katze");
  EXPECT_EQ(InFrench("the '90s"), "le '90s");
}

TEST(Finishing, AnElidedWordLeavesTheCapitalToTheNext) {
  EXPECT_EQ(Split("nl", "Het is koud. 's Ochtends ook."), "Het is koud . / 's Ochtends ook .");
  EXPECT_EQ(Forced("en", "af", "A file, a cat", "'n lêer , 'n kat", "0-0 1-1 2-2 3-3 4-4"),
            "'n Lêer, 'n kat");
  EXPECT_EQ(Forced("en", "nl", "In the morning", "‘ s ochtends", "2-2"), "'s Ochtends");
}

TEST(Finishing, InvisibleBreaksStayInvisible) {
  const std::string khmer = "បើក\u200Bឯកសារ";
  const TextProcessor processor =
      Must(TextProcessor::Load(SaveAndOpen(Trained("en", "km", {{"Open the file", khmer}}))));
  EXPECT_EQ(processor.Detokenize(processor.Tokenize(Side::kTarget, khmer)), khmer);
  EXPECT_EQ(InFrench("zork/\u200Bmid\u200Bgard"), "zork/\u200Bmid\u200Bgard");
}

Texts Slices(absl::string_view text, const std::vector<TextSpan>& spans) {
  std::vector<size_t> starts = {0};
  while (starts.back() < text.size())
    starts.push_back(starts.back() + CharacterAt(text, starts.back()).size);
  Texts slices;
  slices.reserve(spans.size());
  for (const TextSpan span : spans)
    slices.emplace_back(
        text.substr(starts.at(span.begin), starts.at(span.end) - starts.at(span.begin)));
  return slices;
}

TEST(Spans, CountTheUsersOwnCodePoints) {
  const TextProcessor processor = Trained("en", "fr", SmallCorpus());
  const std::string text = "👍 _Open cafe\u0301&#39;s <b title=\"cat\">file</b>";
  const Texts source = {"👍", "Open", "cafe\u0301", "&#39;s", "file", "cat"};
  EXPECT_EQ(Slices(text, processor.TokenizeWithSpans(Side::kSource, text).spans), source);
  EXPECT_EQ(processor.TokenizeWithSpans(Side::kSource, text).tokens,
            processor.Tokenize(Side::kSource, text));
  const FinishedText out = RunThrough(processor, text);
  EXPECT_EQ(Slices(text, out.source_spans), source);
  EXPECT_EQ(Slices(out.text, out.target_spans),
            (Texts{"👍", "_Ouvrir", "café", "’s", "fichier", "chat"}));
  const FinishedText tokens = RunThrough(TextProcessor(), " e\u0301  cat");
  EXPECT_EQ(tokens.source_spans, (std::vector<TextSpan>{{1, 3}, {5, 8}}));
  EXPECT_EQ(tokens.target_spans, (std::vector<TextSpan>{{0, 1}, {2, 6}}));
}

// Whether the pairs in `text` nest, given each opener and its closer.
bool Nests(absl::string_view text, const std::vector<std::pair<std::string, std::string>>& pairs) {
  std::vector<std::pair<size_t, size_t>> ranges;
  ranges.reserve(pairs.size());
  for (const auto& [open, close] : pairs) ranges.emplace_back(text.find(open), text.find(close));
  return std::all_of(ranges.begin(), ranges.end(), [&](const auto& a) {
    return a.first < a.second && a.second != absl::string_view::npos &&
           std::none_of(ranges.begin(), ranges.end(), [&](const auto& b) {
             return a.first < b.first && b.first < a.second && a.second < b.second;
           });
  });
}

TEST(Finishing, DigitsAndMarkupSurviveAnyEngine) {
  const TextProcessor processor = Trained("en", "de", SmallCorpus());
  Random random(5);
  for (int round = 0; round < 2000; ++round) {
    std::string text = "so";
    Texts once;
    std::vector<std::pair<std::string, std::string>> pairs;
    Texts open;
    for (size_t i = 0, size = 1 + random.Below(14); i < size; ++i) {
      const std::string id(2, static_cast<char>('c' + i));
      const std::string n = absl::StrCat(random.Below(30));
      const Texts words = {"the",
                           "cats",
                           "files",
                           "can&#39;t",
                           ",",
                           "\"cat\"",
                           "users'",
                           "**cat**",
                           n,
                           n + ".25",
                           "-" + n,
                           n + ",000",
                           "section " + n + ".1",
                           n + "th",
                           n + ":15",
                           "mp" + n,
                           n + "%",
                           n + "\""};
      const Texts spans = {":" + id, "[[" + id + "]]",
                           absl::StrCat("{", id, ", plural, one {a # cat} other {", n, " cats}}")};
      const std::vector<std::pair<std::string, std::string>> marks = {
          {"[" + id + "=x]", "[/" + id + "]"},
          {"{" + id + ">", "<" + id + "}"},
          {absl::StrCat("<", id, " title=\"", n, " cats\">"), "</" + id + ">"}};
      const size_t choice = random.Below(8);
      if (choice == 0) {
        const std::string& span = spans[random.Below(spans.size())];
        absl::StrAppend(&text, " ", span);
        once.push_back(span.substr(0, span.find(" one")));
      } else if (choice == 1) {
        const auto& [opener, closer] = marks[random.Below(marks.size())];
        absl::StrAppend(&text, " ", opener, "cat");
        pairs.emplace_back(opener.substr(0, opener.find(" title")) + (opener[0] == '<' ? " " : ""),
                           closer);
        open.push_back(closer);
      } else if (choice == 2 && !open.empty()) {
        text += open.back();
        open.pop_back();
      } else {
        absl::StrAppend(&text, " ", words[random.Below(words.size())]);
      }
    }
    text += absl::StrJoin(open.rbegin(), open.rend(), "");
    const PreparedText prepared = processor.Prepare(text);
    std::vector<TranslatedSentence> translations;
    translations.reserve(prepared.sentences.size());
    for (const PreparedSentence& sentence : prepared.sentences)
      translations.push_back(Mangle(sentence, random));
    const FinishedText out = processor.Finish(prepared, translations);
    SCOPED_TRACE(text + "\n" + out.text);
    const auto digits = [](const std::string& each) {
      std::string all = DigitsIn(absl::StrReplaceAll(each, {{"&#39;", ""}}));
      std::sort(all.begin(), all.end());
      return all;
    };
    ASSERT_EQ(digits(out.text), digits(text));
    for (const std::string& part : once) ASSERT_EQ(Occurrences(out.text, part), 1) << part;
    ASSERT_TRUE(Nests(out.text, pairs));
    ASSERT_EQ(Occurrences(out.text, "**") % 2, 0);
    ASSERT_EQ(Occurrences(out.text, "#"), Occurrences(text, "# ") + Occurrences(out.text, "&#"));
    ASSERT_EQ(Slices(text, out.source_spans).size(), out.source_tokens.size());
    ASSERT_EQ(Slices(out.text, out.target_spans).size(), out.target_tokens.size());
  }
}

}  // namespace

}  // namespace weft
