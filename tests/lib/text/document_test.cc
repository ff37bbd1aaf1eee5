#include "absl/strings/str_cat.h"
#include "tests/lib/text/toy_engine.h"

namespace weft {
namespace {

const TextSyntax kAsMarkdown = {TextFormat::kMarkdown};
const TextSyntax kAsHtml = {TextFormat::kHtml};

void ExpectInTextAndMarkdown(const std::string& source, const std::string& translation) {
  EXPECT_EQ(InFrench(source), translation);
  EXPECT_EQ(InFrench(source, {}, kAsMarkdown), translation);
}

TEST(Markdown, CodeIsCopiedWhereverItStands) {
  for (const std::string code :
       {"> ```\n> open the file\n> ```", "1. ```sh\n   open the file\n   ```",
        "- > ~~~\n  > the `cat`\n  > ~~~", "````\n```\nthe cat\n```\n````", "`the\ncat`",
        "``the ` cat``", "`open('the cat')`"}) {
    ExpectInTextAndMarkdown("The salt\n\n" + code + "\n\nThe cat\n",
                            "Le sel\n\n" + code + "\n\nLe chat\n");
  }
}

TEST(Markdown, IndentedLinesAreCodeOnlyInADocument) {
  EXPECT_EQ(InFrench("Open\n\n    the file\n"), "Ouvrir\n\n    le fichier\n");
  EXPECT_EQ(InFrench("Open\n\n    the file\n", {}, kAsMarkdown), "Ouvrir\n\n    the file\n");
  EXPECT_EQ(InFrench("- Open\n\n  the file\n", {}, kAsMarkdown), "- Ouvrir\n\n  le fichier\n");
}

TEST(Markdown, LinksStillResolve) {
  const std::string definitions = "\n\n[the cat]: /a\n[file]: /b 'The file'\n[1.5]: /c\n";
  ExpectInTextAndMarkdown(
      "Open [the cat] and ![file][] and [1.5] and [salt]" + definitions,
      "Ouvrir [le chat][the cat] et ![fichier][file] et [1,5][1.5] et [sel]" + definitions);
  ExpectInTextAndMarkdown("[`x`] and [](a)\n\n[`x`]: /x", "[`x`] et [](a)\n\n[`x`]: /x");
  ExpectInTextAndMarkdown("![Cat](a.png  \"The file\" )", "![Chat](a.png  \"Le fichier\" )");
  ExpectInTextAndMarkdown("[![Cat](a)](<the file>)", "[![Chat](a)](<the file>)");
}

TEST(Markdown, FrontMatterAndExtensionsAreCopied) {
  for (const std::string start : {"---\ntitle: the cat\n---\n", "+++\nfile = \"the cat\"\n+++\n\n",
                                  "> [!WARNING]\n> ", "[^cat]: ", "- [ ] ", ":::tip\n"}) {
    ExpectInTextAndMarkdown(start + "Open the file", start + "Ouvrir le fichier");
  }
}

TEST(Markdown, AWrappedSentenceIsTranslatedWhole) {
  EXPECT_EQ(InFrench("> The black\n> cat &amp; salt\r\n", {}, kAsMarkdown),
            "> Le\n> chat noir &amp; sel\r\n");
  EXPECT_EQ(InFrench("The black  \ncat\n===\n", {}, kAsMarkdown), "Le noir  \nchat\n===\n");
}

TEST(Markdown, TheEscapesOfItsCodeDoNotSpread) {
  EXPECT_EQ(ForcedFrench("Summer `\\u00e9 a\\'b`", "l' été ⟦span⟧", "0-1 1-2", kAsMarkdown),
            "L’été `\\u00e9 a\\'b`");
}

TEST(Markdown, KeepsItsStructureWhateverTheEnginesOrder) {
  EXPECT_EQ(ForcedFrench("open 1.", "1 . ouvrir", "1-0 2-1 0-2", kAsMarkdown), "ouvrir 1.");
  EXPECT_EQ(ForcedFrench("cat - file", "- chat fichier", "1-0 0-1 2-2", kAsMarkdown),
            "chat - fichier");
  EXPECT_EQ(Forced("en", "ja", "the _cat_ sleeps", "その 猫 は 寝る", "0-0 1-1 2-3", kAsMarkdown),
            "その _猫_ は寝る");
}

TEST(Markdown, IsNotSeenInOrdinarySigns) {
  EXPECT_EQ(Split("en", ">= 5"), "> = 5");
  EXPECT_EQ(Split("en", "[cat]: missing"), "[ cat ] : missing");
  EXPECT_EQ(Split("en", "`a' or `b'"), "` a ' or ` b '");
  EXPECT_EQ(Split("en", "`a' with `b`, not `c`"), "` a ' with # , not #");
  EXPECT_EQ(Split("en", "a=*b*c"), "a = * b * c");
  EXPECT_EQ(Split("en", "---"), "---");
  EXPECT_EQ(InFrench("Cat\n~~~\nthe file"), "Chat\n~~~\nle fichier");
}

TEST(Html, WhiteSpaceCutsNoSentence) {
  EXPECT_EQ(InFrench("<p>The   black\tcat</p>", {}, kAsHtml), "<p>Le chat noir</p>");
  EXPECT_EQ(InFrench("<p>Black\n  Cat</p>", {}, kAsHtml), "<p>Chat\n  noir</p>");
}

TEST(Html, BlocksAndTheLinksOfAMenuStayApart) {
  for (const std::string gap : {"", "\n  "}) {
    EXPECT_EQ(InFrench("<nav><a id=a>black</a>" + gap + "<a id=b>cat</a></nav>", {}, kAsHtml),
              "<nav><a id=a>noir</a>" + gap + "<a id=b>chat</a></nav>");
  }
  EXPECT_EQ(InFrench("<option>black</option><option>cat</option>"),
            "<option>noir</option><option>chat</option>");
}

TEST(Html, OnlyProseIsTranslated) {
  const std::string head =
      "<!DOCTYPE html>\n<meta charset=utf-8>\n<STYLE>\n.the { cat: black }\n</STYLE>\n"
      "<script>open(\"<script>\", 'the\\'s')</script>\n<a (click)=\"the cat\" hidden\n   id=\"x\">";
  EXPECT_EQ(InFrench(head + "The cat's file</a>\n", {}, kAsHtml), head + "Le chat’s fichier</a>\n");
}

TEST(Html, ATagDoesNotCutAWord) {
  EXPECT_EQ(InFrench("<b>O</b>pen the <u>f</u>ile."), "<b>Ouvrir</b> le <u>fichier</u>.");
  EXPECT_EQ(InFrench("the fi<wbr>le and s<i>a</i>lt"), "le fichier<wbr> et <i>sel</i>");
  EXPECT_EQ(InFrench("now <g id=\"1\">ope</g><g id=\"2\">n</g> the file"),
            "maintenant <g id=\"1\">ouvrir</g><g id=\"2\"></g> le fichier");
  EXPECT_EQ(InFrench("**O**pen the file"), "**Ouvrir** le fichier");
  EXPECT_EQ(Split("en", "m<sup>2</sup> a<br>b <b>Name</b>Ann"), "m 2 a / b Name Ann");
  EXPECT_EQ(Trained("en", "fr").TokenizeWithSpans(Side::kSource, "a c<b>at</b> b").spans,
            (std::vector<TextSpan>{{0, 1}, {2, 8}, {13, 14}}));
}

TEST(Html, AnEmptyElementKeepsItsSpace) {
  EXPECT_EQ(InFrench("The file: <b id=\"v\"></b>."), "Le fichier : <b id=\"v\"></b>.");
  EXPECT_EQ(InFrench("The file <img src=a>."), "Le fichier <img src=a>.");
}

TEST(MessageFormat, KeepsItsQuoting) {
  const TextSyntax syntax = Must(TextSyntax::Parse("messageformat"));
  EXPECT_EQ(Forced("en", "it", "Water {0}", "l' acqua ⟦span⟧", "0-1 1-2", syntax), "L''acqua {0}");
  EXPECT_EQ(InFrench("Open '{the cat}' and ''{0}'' now", {}, syntax),
            "Ouvrir '{the cat}' et ''{0}'' maintenant");
  EXPECT_EQ(InFrench("Press '{' and open {0}"), "Appuyez sur '{' et ouvrir {0}");
}

TEST(TextSyntax, TakesARequestsPatterns) {
  const TextSyntax syntax = Must(TextSyntax::Parse("", {"§[^§]+§", "cat-\\d"}));
  EXPECT_EQ(InFrench("the §the file§ and cat-7", {}, syntax), "le §the file§ et cat-7");
  for (size_t size = 1015; size < 1030; ++size) {
    const std::string gap(2 * size, ' ');
    EXPECT_EQ(InFrench("a" + gap + "§the file§", {}, syntax), "a" + gap + "§the file§");
  }
  EXPECT_EQ(InFrench("the café", {}, Must(TextSyntax::Parse("", {"f\\C"}))), "le café");
  EXPECT_TRUE(FailsWith(TextSyntax::Parse("pdf"), {"markdown", "\"pdf\""}));
  EXPECT_TRUE(FailsWith(TextSyntax::Parse("", {"("}), {"not valid"}));
  EXPECT_TRUE(FailsWith(TextSyntax::Parse("", {"\\pL{100}"}), {"too large"}));
}

TEST(NotProse, IsCopied) {
  for (const std::string part : {"$a + the$",
                                 "$$file = 2.5$$",
                                 "\\(the + 1\\)",
                                 "\\[the = 1\\]",
                                 "\\cite[the]{cat}",
                                 "\\save",
                                 "<math><mi>the</mi><mn>2.5</mn></math>",
                                 "|the file|",
                                 ":ref:`the cat`",
                                 "`the cat <a>`_",
                                 "$t(the cat, {\"a\": 2})",
                                 "@.lower:file",
                                 "@:(cat.file)",
                                 "<xliff:g id=\"a\">the cat</xliff:g>",
                                 "<item translatable=\"false\">the cat</item>",
                                 "[0.5, 1.5]",
                                 "open()",
                                 "file::open",
                                 "black_cat",
                                 "Ctrl+Shift+F5",
                                 "👍👎"}) {
    EXPECT_EQ(InFrench("Open the " + part + " file."), "Ouvrir le " + part + " fichier.");
  }
  EXPECT_EQ(Split("en", "It is $15 and that is $10."), "It is $ 15 and that is $ 10 .");
}

TEST(NotProse, LeavesTheProseBesideIt) {
  for (const auto& [before, after] : std::vector<std::pair<std::string, std::string>>{
           {"\\begin{itemize} \\item ", " \\end{itemize}"},
           {"\\section{", "}"},
           {"\\emph{", "}"},
           {".. note:: ", "::"},
           {".. image:: the cat\n", ""},
           {":param file: ", ""},
           {"<color=black>", "</color>"},
           {"<align=\"the cat\">", "</align>"}}) {
    EXPECT_EQ(InFrench(absl::StrCat(before, "The black cat", after)),
              absl::StrCat(before, "Le chat noir", after));
  }
}

TEST(NotProse, SurvivesAnEngineThatTranslatesItsParts) {
  EXPECT_EQ(ForcedFrench("MMM d, yyyy", "aaaa , MMM j", "3-0 2-1 0-2 1-3"), "MMM d, yyyy");
  EXPECT_EQ(ForcedFrench("h:mm a", "h : mm un", "0-0 1-1 2-2 3-3"), "h:mm a");
  EXPECT_EQ(ForcedFrench("Alt+Delete", "alt + supprimer", "0-0 1-1 2-2"), "Alt+Delete");
  EXPECT_EQ(ForcedFrench("The user_id is", "user_id est", "1-0 2-1"), "user_id est");
  EXPECT_EQ(ForcedFrench("the 🔴🟢🔵 file.", "le fichier 🔵 🔴 .", "0-0 4-1 3-2 1-3 5-4"),
            "le fichier 🔴🟢🔵.");
}

TEST(NotProse, AnIdentifierHasNoAccelerator) {
  std::vector<TextPair> pairs = SmallCorpus();
  pairs.push_back({"the name, the filename and the id", "le nom"});
  const TextProcessor processor = Trained("en", "fr", pairs);
  for (const std::string name : {"file_name", "file_id", "x_name"}) {
    EXPECT_EQ(RunThrough(processor, "Open the " + name).text, "Ouvrir le " + name);
  }
}

}  // namespace
}  // namespace weft
