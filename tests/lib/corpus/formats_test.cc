#include <filesystem>
#include <map>

#include "absl/strings/substitute.h"
#include "corpus/formats/plural_forms.h"
#include "corpus/glossary.h"
#include "corpus/plausibility.h"
#include "tests/lib/corpus/corpus_files.h"
#include "tests/support/archives.h"

namespace weft {
namespace {

const Pairs& TeaPairs() {
  static const Pairs pairs = {
      {"Yes, tea", "Oui, du thé"}, {"No milk", "Sans lait"}, {"Thank you", "Merci bien"}};
  return pairs;
}

// A line for each pair, with "$0" for its source and "$1" for its target.
std::string TeaLines(const std::string& pattern) {
  std::string lines;
  for (const auto& [source, target] : TeaPairs())
    absl::StrAppend(&lines, absl::Substitute(pattern, source, target), "\n");
  return lines;
}

TEST_F(CorpusFiles, ReadsRowsThatNameTheirLanguages) {
  for (const std::string& file :
       {TeaLines("eng\tfra\t$0\t$1"), TeaLines("fra\teng\t$1\t$0"),
        TeaLines("7\teng\t$0\t9\tfra\t$1"), TeaLines("$0\ten\t$1\tfr"),
        "from,to,src,tgt\n" + TeaLines("en,fr,\"$0\",\"$1\""),
        "source_lang\ttarget_lang\tkey\tsource\ttarget\n" + TeaLines("en\tfr\tmenu.open\t$0\t$1"),
        "A title\n\nen\tfr\tstatus\treviewed\n" + TeaLines("$0\t$1\tnew\tno"),
        "source\ttarget\tstatus\treviewed\n" + TeaLines("$0\t$1\tnew\tno"),
        TeaLines("eng\tfra\t$0\t$1") + "eng\tdeu\tYes\tJa\n",
        "%20240101~120000\t%User ID,AB\t%TU=3\t%EN-US\t%Wordfast TM\t%FR-FR\t%---\n" +
            TeaLines("20240101~120000\tAB\t0\tEN-US\t$0\tFR-FR\t$1\tEL\t"),
        TeaLines("$1\tFR-FR\t$0\tEN-US\t0\tJo\t2024"),
        TeaLines("eng\tfra\t$0\t$1") + "none\tfra\ta\tb\n"}) {
    EXPECT_EQ(Must(Read(file)), TeaPairs()) << file;
  }
  EXPECT_TRUE(FailsWith(Read(TeaLines("eng\tfra\t$0")), {"not two of text"}));
  EXPECT_TRUE(FailsWith(Read(TeaLines("eng\tfra\t$0\t$1"), "en", "de"), {"en to de", "eng, fra"}));
}

TEST_F(CorpusFiles, ReadsJsonLines) {
  for (const char* pattern :
       {R"({"id": "7", "translation": {"fr": "$1", "de": "x", "en": "$0"}})",
        R"({"en": "$0", "fr": "$1", "score": 1})", R"({"source": "$0", "target": "$1", "id": "a"})",
        R"({"source": "$0", "target": "$1", "mt": "x", "sid": "y"})",
        R"({"eng_Latn": "$0", "fra_Latn": "$1"})",
        R"({"src_lang": "fr", "tgt_lang": "en", "src": "$1", "tgt": "$0"})"}) {
    EXPECT_EQ(Must(Read(TeaLines(pattern))), TeaPairs()) << pattern;
  }
  const std::string good = R"({"en": "a\n\ud83d\udc4d", "fr": "b"})"
                           "\n";
  EXPECT_EQ(Must(Read(good + R"({"en": "c", "fr": null})")), (Pairs{{"a\n👍", "b"}}));
  EXPECT_TRUE(FailsWith(Read(good + "{\"en\": "), {"in:2", "not valid JSON"}));
  EXPECT_TRUE(FailsWith(Read(good + R"({"en": "\udc4d", "fr": "b"})"), {"in:2", "surrogate"}));
  EXPECT_TRUE(FailsWith(Read(good + std::string(100000, '[')), {"in:2"}));
  EXPECT_TRUE(FailsWith(Read("// Notes, of 2024\n" + good + good), {"line 1 is not valid JSON"}));
  EXPECT_TRUE(FailsWith(Read("[\n" + good + "]"), {"JSON Lines", "jq"}));
  EXPECT_TRUE(FailsWith(Read(R"({"question": "a", "answer": "b"})"), {"\"question\""}));
  EXPECT_TRUE(FailsWith(Read(good, "en", "de"), {"en to de", "en, fr"}));
}

TEST_F(CorpusFiles, ChoosesPluralFormsByTheirFormula) {
  const auto read = [&](const std::string& formula) {
    const Pairs pairs =
        Must(Read("msgid \"\"\nmsgstr \"Plural-Forms: nplurals=4; \"\n\"plural=" + formula +
                  ";\\n\"\nmsgid \"a\"\nmsgid_plural \"b\"\nmsgstr[0] \"0\"\nmsgstr[1] "
                  "\"1\"\nmsgstr[2] \"2\"\nmsgstr[3] \"3\"\n"));
    return pairs.at(0).second + pairs.at(1).second;
  };
  EXPECT_EQ(read("(n%100==1 ? 1 : n%100==2 ? 2 : n%100==3 || n%100==4 ? 3 : 0)"), "10");
  EXPECT_EQ(read("(n%10==0 || (n%100>=11 && n%100<=19)) ? 0 : ((n%10==1 && n%100!=11) ? 1 : 2)"),
            "12");
  EXPECT_EQ(read("(n==0 || n==1) ? 0 : n!=0 && n%1000000==0 ? 1 : 2"), "02");
  EXPECT_EQ(read("n"), "10");
  EXPECT_EQ(read("n/0"), "01");
  EXPECT_TRUE(Contains(log_, "cannot evaluate"));
  EXPECT_EQ(EvaluatePluralForm("1 + 2 * 3 - !n - (n > 5 ? 1 / 0 : 8 / 2 / 2)", 5), 5);
  EXPECT_EQ(EvaluatePluralForm(std::string(100000, '(') + "n", 1), std::nullopt);
}

std::string Xliff1(const std::string& units) {
  return "<xliff version='1.2'><file source-language='en' target-language='fr'><body>" + units +
         "</body></file></xliff>";
}

TEST_F(CorpusFiles, MatchesXliffSegmentsAndLeavesOutDeletions) {
  EXPECT_EQ(Must(Read(Xliff1(
                R"(<trans-unit><source>A. B. C.</source
><seg-source><g id="1"><mrk mtype="seg" mid="1">A.</mrk></g>
<mrk mtype="seg" mid="2">B.</mrk> <mrk mtype="seg" mid="3">C.</mrk></seg-source><target
><mrk mtype="seg" mid="3">c <mrk
mtype="x-sdl-deleted">old<x id="1"/></mrk><mrk mtype="x-sdl-added">new</mrk>.</mrk
><mrk mtype="seg" mid="2"/><mrk mtype="seg" mid="1">a<mrk
mtype="x-mq-tc" mq:tctype="del">x</mrk>.</mrk></target></trans-unit>
<group translate="no"><trans-unit><source>D</source><target>D</target></trans-unit></group>)"))),
            (Pairs{{"A.", "a."}, {"C.", "c new."}}));
  EXPECT_TRUE(Contains(log_, "skipped 1 untranslated"));
  EXPECT_TRUE(Contains(log_, "skipped 1 marked not to be translated"));
}

TEST_F(CorpusFiles, KeepsBlocksAndLinksApart) {
  for (const auto& [segment, text] :
       Pairs{{"<g id='1' ctype='x-html-LI'>One</g><g id='2' ctype='x-html-LI'>Two</g>", "One Two"},
             {"<bpt id='1'>&lt;h1&gt;</bpt>One<ept id='1'>&lt;/h1&gt;</ept>Two", "One Two"},
             {"<g id='1' ctype='link'>One</g><g id='2' ctype='link'>Two</g>", "One Two"},
             {"<g id='1' ctype='bold'>O</g>ne <g id='2' ctype='link'>link</g>s", "One links"}}) {
    EXPECT_EQ(Must(Read(Xliff1("<trans-unit><source>" + segment +
                               "</source><target>a</target></trans-unit>"))),
              (Pairs{{text, "a"}}));
  }
}

TEST_F(CorpusFiles, KeepsCodesThatStandForWords) {
  for (const auto& [code, placeholder] :
       Pairs{{"<x id='PH' equiv-text='total'/>", "{total}"},
             {"<x id='INTERPOLATION'/>", "{INTERPOLATION}"},
             {"<x id='I' equiv-text='{{ n }}'/>", "{{ n }}"},
             {"<x id='3'/>", "{3}"},
             {"<ph>&lt;mq:rxt displaytext=\"a\" val=\"{0}\" /&gt;</ph>", "{0}"},
             {"<ph>:name</ph>", ":name"}}) {
    const std::string text = "<x id='START_BOLD'/>Add " + code + " now";
    EXPECT_EQ(Must(Read(Xliff1(absl::StrCat("<trans-unit><source>", text, "</source><target>", text,
                                            "</target></trans-unit>"))))
                  .at(0)
                  .first,
              "Add " + placeholder + " now");
  }
  EXPECT_EQ(
      Must(Read(
          R"(<xliff version="2.0" srcLang="en" trgLang="fr"><file><unit translate="no"><segment
><source>a</source><target>a</target>
</segment></unit><unit><originalData><data id="d">%s</data></originalData><segment><source
>b <ph dataRef="d"/></source><target><ph dataRef="d"/> c</target>
</segment></unit></file></xliff>)")),
      (Pairs{{"b %s", "%s c"}}));
}

TEST_F(CorpusFiles, MendsBadCharactersInXml) {
  EXPECT_EQ(Must(Read(TmxFile("a&#x1E;b\x0B"
                              "c &#xD83D;&#xDC4D;",
                              "R&D&nbsp;?<![CDATA[&nbsp;]]>"))),
            (Pairs{{"a b c 👍", "R&D\u00A0?&nbsp;"}}));
  EXPECT_TRUE(Contains(log_, "mended 1 with a character that XML forbids"));
}

TEST_F(CorpusFiles, DoesNotMixScriptsOrRegions) {
  const auto memory = [](const std::vector<std::string>& tags) {
    std::string file = "<tmx><body>";
    for (const std::string& tag : tags) {
      absl::StrAppend(&file, "<tu><tuv lang='en'><seg>a</seg></tuv><tuv lang='", tag, "'><seg>",
                      tag, "</seg></tuv></tu>");
    }
    return file + "</body></tmx>";
  };
  const auto targets = [&](const std::vector<std::string>& tags, const std::string& wanted) {
    std::string all;
    for (const auto& pair : Must(Read(memory(tags), "en", wanted))) all += pair.second + " ";
    return all;
  };
  EXPECT_EQ(targets({"zh-TW", "zh-CN", "zh-Hans", "zh-TW"}, "zh-CN"), "zh-CN zh-Hans ");
  EXPECT_TRUE(Contains(log_, "skipped 2 of another script or region"));
  EXPECT_EQ(targets({"sr-Latn", "sr-Cyrl", "sr"}, "sr-Latn"), "sr-Latn ");
  EXPECT_EQ(targets({"pt-PT", "pt_BR", "pt"}, "pt-BR"), "pt_BR ");
  EXPECT_EQ(targets({"fr", "fr-FR", "fr-CA"}, "fr"), "fr fr-FR ");
  EXPECT_EQ(targets({"fr-CA"}, "fr-FR"), "fr-CA ");
  EXPECT_TRUE(FailsWith(Read(memory({"zh-TW"}), "en", "zh-CN"), {"zh-TW"}));
  std::filesystem::create_directory(folder_.Path("po"));
  for (const std::string tag : {"sr", "sr@latin"}) {
    folder_.Write("po/" + tag, absl::StrCat("msgid \"\"\nmsgstr \"Language: ", tag,
                                            "\\n\"\nmsgid \"a\"\nmsgstr \"", tag, "\"\n"));
  }
  EXPECT_EQ(PairsIn(Must(ReadParallelFiles({folder_.Path("po")}, "en", "sr"))),
            (Pairs{{"a", "sr"}}));
  EXPECT_EQ(PairsIn(Must(ReadParallelFiles({folder_.Path("po")}, "en", "sr-Latn"))),
            (Pairs{{"a", "sr@latin"}}));
}

TEST_F(CorpusFiles, ReadsTbxAndQt) {
  EXPECT_EQ(Must(Read(
                R"(<tbx><text><body><conceptEntry><langSec xml:lang="en"><termSec><term>folder</term
></termSec>
<termSec><term>directory</term><note>x</note></termSec></langSec><langSec xml:lang="fr"><termSec
><term>classeur</term>
<termNote type="administrativeStatus">deprecatedTerm-admn-sts</termNote></termSec><termSec><term
>répertoire</term></termSec>
<termSec><term>dossier</term
><termNote type="administrativeStatus">preferredTerm-admn-sts</termNote></termSec></langSec
></conceptEntry></body></text></tbx>)")),
            (Pairs{{"folder", "dossier"}, {"directory", "dossier"}}));
  const std::string qt = R"(<!DOCTYPE TS><TS language="fr_FR"><context><name>Main</name>
<message><source>&amp;Open</source><comment>x</comment><translation>&amp;Ouvrir</translation
></message>
<message><source>a</source><translation type="unfinished">b</translation></message>
<message><source>c</source><translation type="vanished">d</translation></message>
<message numerus="yes"><source>%n file(s)</source><translation> <numerusform
>%n fichier</numerusform>
<numerusform>%n fichiers</numerusform> </translation></message></context></TS>)";
  EXPECT_EQ(Must(Read(qt)), (Pairs{{"&Open", "&Ouvrir"}, {"%n file(s)", "%n fichiers"}}));
  EXPECT_EQ(Must(Read(qt, "fr", "en")).at(0).first, "&Ouvrir");
}

std::string XlsxOf(const std::string& strings, const std::string& rows) {
  return ArchiveOf(
      {{"xl/workbook.xml",
        R"(<workbook><sheets><sheet name="Notes" r:id="b"/><sheet name="Terms" r:id="a"/></sheets
></workbook>)"},
       {"xl/_rels/workbook.xml.rels",
        R"(<Relationships><Relationship Id="a" Target="/xl/a.xml"/>
<Relationship Id="b" Target="b.xml"/>
<Relationship Id="s" Type="x/sharedStrings" Target="s.xml"/></Relationships>)"},
       {"xl/s.xml", "<sst>" + strings + "</sst>"},
       {"xl/a.xml", "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"},
       {"xl/b.xml", "<worksheet><row><c t='str'><v>Read me</v></c></row></worksheet>"}});
}

TEST_F(CorpusFiles, AMarkdownFenceAroundATableIsNoPair) {
  const std::string table = "en,fr\nOpen it,Ouvrez-le\n\"a\n```\nb\",c\n";
  EXPECT_EQ(Must(Read("```csv\n" + table + "```\n")), Must(Read(table)));
  EXPECT_EQ(Must(Read(table)).size(), 2U);
}

TEST_F(CorpusFiles, ReadsXlsx) {
  const std::string file = XlsxOf(
      "<si><t>fr</t></si><si><t>en</t></si><si><r><t>\"a\", "
      "</t></r><r><t>b_x000D_\nc</t></r><rPh><t>x</t></rPh></si>",
      R"(<row r="2"><c r="B2" t="s"><v>0</v></c><c r="D2" t="s"><v>1</v></c></row>
<row r="5"><c r="B5" t="str"><f>X()</f><v>d</v></c><c r="D5" t="s"><v>2</v></c><c r="F5"><v>1</v
></c></row>
<row><c/><c t="inlineStr"><is><t>e</t></is></c><c/><c><v>42</v></c></row>)");
  const ParallelText text = Must(ReadParallelFiles({folder_.Write("in", file)}, "en", "fr"));
  EXPECT_EQ(PairsIn(text), (Pairs{{"\"a\", b\nc", "d"}, {"42", "e"}}));
  EXPECT_EQ(text.pairs.at(1).line, 6);
  EXPECT_TRUE(Contains(log_, "sheet \"Notes\": passed over"));
  EXPECT_TRUE(FailsWith(Read(file.substr(0, file.size() / 2)), {"in:", "damaged"}));
  EXPECT_TRUE(FailsWith(Read(ArchiveOf({{"a.txt", "a"}})), {"no xlsx workbook"}));
}

TEST_F(CorpusFiles, RefusesAWorkbookThatUnpacksToTooMuch) {
  EXPECT_TRUE(FailsWith(Read(XlsxOf("", std::string(20 << 20, ' '))), {"unpacks to over"}));
  std::string rows;
  for (int i = 0; i < 200; ++i) rows += "<row><c t='s'><v>0</v></c></row>";
  EXPECT_TRUE(FailsWith(Read(XlsxOf("<si><t>" + std::string(100000, 'a') + "</t></si>", rows)),
                        {"unpacks to over"}));
}

TEST_F(CorpusFiles, AGlossaryMayHaveComments) {
  const std::vector<Term> terms = Must(ReadGlossary(
      {folder_.Write("g",
                     "# Our terms, by topic\ndisk\tdisque\tAn IT term\nfolder\tdossier\n# "
                     "More\nwindow\tfenêtre\t\n# files\t# fichiers\n")},
      "en", "fr"));
  Pairs pairs;
  pairs.reserve(terms.size());
  for (const Term& term : terms) pairs.emplace_back(term.source, term.target);
  EXPECT_EQ(pairs, (Pairs{{"disk", "disque"},
                          {"folder", "dossier"},
                          {"window", "fenêtre"},
                          {"# files", "# fichiers"}}));
}

TEST(Plausibility, RefusesWhatIsNotTextInTwoLanguages) {
  const auto check = [](const std::vector<TextPair>& pairs,
                        const TextSettings& settings = {"en", "fr", false}) {
    return CheckIsParallelText(PairSpool::Of(pairs), settings);
  };
  EXPECT_TRUE(FailsWith(check({{"eng", "fra"}, {"eng", "fra"}, {"eng", "fra"}}),
                        {"pair 1", "same two words"}));
  EXPECT_TRUE(FailsWith(check({{"1", "a"}, {"2", "b"}, {"3.5", "c"}}), {"sources hold no words"}));
  EXPECT_TRUE(
      FailsWith(check({{"a", "ok"}, {"b", "ok"}, {"c", "ok"}}), {"targets have only 1 value"}));
  const std::vector<TextPair> copies = {{"a", "a"}, {"b", "b"}, {"c", "c"}};
  EXPECT_TRUE(FailsWith(check(copies), {"the same"}));
  EXPECT_OK(check(copies, {"en-US", "en-GB", false}));
  EXPECT_OK(check(copies, {"en", "fr", true}));
}

}  // namespace

}  // namespace weft
