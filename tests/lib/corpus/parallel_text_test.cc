#include "corpus/parallel_text.h"

#include <filesystem>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "base/log.h"
#include "base/random.h"
#include "corpus/cleaning.h"
#include "corpus/glossary.h"
#include "tests/lib/corpus/corpus_files.h"
#include "tests/support/support.h"

namespace weft {
namespace {

std::string MoFile(const Pairs& messages, bool big_endian) {
  std::string head;
  const auto put = [&](size_t word) {
    for (int i = 0; i < 4; ++i) head += static_cast<char>(word >> 8 * (big_endian ? 3 - i : i));
  };
  const size_t count = messages.size();
  for (const size_t word : {0x950412DEUL, 0UL, count, 28UL, 28 + 8 * count, 0UL, 0UL}) put(word);
  std::string strings;
  for (const bool second : {false, true}) {
    for (const auto& [source, target] : messages) {
      put((second ? target : source).size());
      put(28 + 16 * count + strings.size());
      strings += (second ? target : source) + '\0';
    }
  }
  return head + strings;
}

TEST_F(CorpusFiles, EveryFormatGivesTheSamePairs) {
  const Pairs pairs = {{"Yes, tea", "Oui, du thé"}, {"\"A\" & B; C", "« A » et B"}, {"no", "non"}};
  const std::vector<std::string> files = {
      "Yes, tea ||| Oui, du thé\n\"A\" & B; C|||« A » et B\n\nno ||| non",
      "Yes, tea\tOui, du thé\n\"A\" & B; C\t« A » et B\nno\tnon\n",
      "\"Yes, tea\"\t\"Oui, du thé\"\n\"\"\"A\"\" & B; C\"\t« A » et B\nno\tnon\n",
      "\"Yes, tea\",\"Oui, du thé\"\n\"\"\"A\"\" & B; C\",« A » et B\nno,non\n",
      "\"Yes, tea\", \"Oui, du thé\"\r\"\"\"A\"\" & B; C\", « A » et B\rno, non\r",
      "sep=;\nYes, tea;Oui, du thé\n\"\"\"A\"\" & B; C\";« A » et B\nno;non\n",
      R"(Our memory, 2024;;;
;;;
ID;Français;English (US);Notes
1;Oui, du thé;Yes, tea;checked
2;« A » et B;"""A"" & B; C";
;;;
3;non;no;
)",
      R"(Title
,Source text,Target text
0,"Yes, tea","Oui, du thé"
1,"""A"" & B; C",« A » et B
2,no,non
)",
      "7\tYes, tea\t\tOui, du thé\n8\t\"A\" & B; C\t\t« A » et B\n9\tno\t\tnon\n",
      R"(<?xml version="1.0" encoding="UTF-8"?><!DOCTYPE tmx SYSTEM "tmx14.dtd">
<tmx version="1.4"><header srclang="en-US"/><body>
<tu><note>x</note><tuv xml:lang="de"><seg>Ja</seg></tuv><tuv xml:lang="FR-fr"><seg>Oui, du th&#233;
</seg></tuv><tuv lang="en_US"><prop type="x">y</prop><seg>Yes, <bpt i="1">{\b <sub>z</sub></bpt
>tea<ept i="1">}</ept></seg></tuv></tu>
<tu><tuv xml:lang="en"><seg><![CDATA["A" & B; C]]></seg></tuv>
<tuv xml:lang="fr"><seg>« <hi>A</hi> » et<ph>&lt;br/></ph>B</seg></tuv></tu>
<tu><tuv xml:lang="en"><seg>alone</seg></tuv></tu>
<tu><tuv xml:lang="en"><seg>no</seg></tuv><tuv xml:lang="fr"><seg>non</seg></tuv></tu>
</body></tmx>)",
      R"(<xliff version="1.2"><file source-language="en-US" target-language="fr"><body><group>
<trans-unit id="1"><source>Yes, <g id="1">tea</g></source><seg-source>x</seg-source>
<target><mrk mtype="seg">Oui, du thé</mrk><x id="2"/></target>
<alt-trans><source>y</source><target>z</target></alt-trans></trans-unit></group>
<trans-unit id="2"><source>"A" &amp; B; C</source><target>« A » et B</target></trans-unit>
<trans-unit id="3"><source>todo</source><target state="new">todo</target></trans-unit>
<trans-unit id="4"><source>no</source><target>non</target></trans-unit></body></file></xliff>)",
      R"(<xliff version="2.0" srcLang="fr" trgLang="en"><file id="f"><unit id="1">
<segment><source>Oui, du <pc id="1">thé</pc></source><target>Yes, tea</target></segment>
<ignorable><source> </source><target> </target></ignorable>
<segment><source>« A » et B</source><target>"A" &amp; B; C</target></segment></unit>
<unit id="2"><segment><source>non</source><target>no</target></segment>
<segment><source>seul</source></segment></unit></file></xliff>)",
      R"(# A comment
#, fuzzy
msgid ""
msgstr "Language: fr_FR\nContent-Type: text/plain; charset=UTF-8\n"

#, c-format, fuzzy
msgid "wrong"
msgstr "faux"
#, fuzzy
#~ msgid "old"
#~ msgstr "vieux"

msgctxt "drink"
msgid ""
"Yes, "
"tea"
msgstr "Oui, du th\303\251"

msgid "\"A\" & B; C"
msgid_plural "no"
msgstr[0] "« A » et B"
msgstr[1] "non"

msgid "todo"
msgstr ""
)"};
  for (const std::string& file : files) {
    EXPECT_EQ(Must(Read(file)), pairs) << file;
    const std::string windows = absl::StrReplaceAll(file, {{"\n", "\r\n"}, {"é", "e\u0301"}});
    EXPECT_EQ(Must(Read("\uFEFF" + windows)), pairs) << file;
    const std::string legacy =
        absl::StrReplaceAll(file, {{"é", "\xE9"}, {"ç", "\xE7"}, {"«", "\xAB"}, {"»", "\xBB"}});
    EXPECT_EQ(Must(Read(legacy, "en", "fr", {"cp1252"})), pairs) << file;
    EXPECT_TRUE(FailsWith(Read(legacy), {"in:", "--encoding"})) << file;
  }
  const std::string nul(1, '\0');
  for (const bool big_endian : {false, true}) {
    EXPECT_EQ(Must(Read(MoFile({{"", "Content-Type: text/plain; charset=ISO-8859-1\n"},
                                {"drink\x04Yes, tea", "Oui, du th\xE9"},
                                {pairs[1].first + nul + "no", "\xAB A \xBB et B" + nul + "non"}},
                               big_endian))),
              pairs);
  }
  EXPECT_TRUE(Contains(log_, "skipped 1 fuzzy (line 7)"));
}

TEST_F(CorpusFiles, FollowsADeclaredEncoding) {
  const Pairs pairs = {{"tea", "thé"}};
  EXPECT_EQ(Must(Read("<?xml version='1.0' encoding='ISO-8859-1'?>" + TmxFile("tea", "th\xE9"))),
            pairs);
  EXPECT_EQ(Must(Read("msgid \"\"\nmsgstr \"Content-Type: text/plain; charset=CP1252\\n\"\n"
                      "msgid \"tea\"\nmsgstr \"th\xE9\"\n")),
            pairs);
  const std::string mislabelled = "<?xml version='1.0' encoding='UTF-16'?>" + TmxFile("tea", "thé");
  EXPECT_TRUE(FailsWith(Read(mislabelled), {"in:", "not in UTF-16", "--encoding"}));
  EXPECT_EQ(Must(Read(mislabelled, "en", "fr", {"UTF-8"})), pairs);
  EXPECT_EQ(Must(Read("\uFEFF" + mislabelled)), pairs);
  const std::string catalog =
      MoFile({{"", "Content-Type: charset=UTF-8\n"}, {"tea", "th\xE9"}}, false);
  EXPECT_TRUE(FailsWith(Read(catalog), {"in:2", "--encoding"}));
  EXPECT_EQ(Must(Read(catalog, "en", "fr", {"cp1252"})), pairs);
}

TEST_F(CorpusFiles, QuotationMarksInPlainTsvAreText) {
  EXPECT_EQ(Must(Read("\"Go.\t\"Va.\nNow.\"\tVite.\"\n")),
            (Pairs{{"\"Go.", "\"Va."}, {"Now.\"", "Vite.\""}}));
  EXPECT_EQ(Must(Read("\"Go\"\t\"Va\"\na\tb\n")), (Pairs{{"\"Go\"", "\"Va\""}, {"a", "b"}}));
  EXPECT_EQ(Must(Read("\"a\nb\"\tc\nd ||| e\tf\n")), (Pairs{{"a\nb", "c"}, {"d ||| e", "f"}}));
}

TEST_F(CorpusFiles, WordsThatResembleAHeaderAreData) {
  for (const auto& first :
       Pairs{{"English", "Anglais"}, {"So what", "Et alors"}, {"source", "eau"}}) {
    EXPECT_EQ(Must(Read(first.first + "," + first.second + "\nsource,cible\n")),
              (Pairs{first, {"source", "cible"}}));
  }
}

TEST_F(CorpusFiles, ChoosesLanguages) {
  const std::string table = "en-US,fr-CA,fr-FR,en-GB\ncolor,fin de semaine,week-end,colour\n";
  EXPECT_EQ(Must(Read(table, "en_GB", "fr-FR")), (Pairs{{"colour", "week-end"}}));
  EXPECT_EQ(Must(Read(table, "en-US", "en-GB")), (Pairs{{"color", "colour"}}));
  EXPECT_TRUE(FailsWith(Read(table, "en", "de"), {"en to de", "fr-ca"}));
  EXPECT_TRUE(FailsWith(Read(TmxFile("a", "b"), "en", "de"), {"en to de", "en, fr"}));
  const std::string catalog = MoFile({{"", "Language: fr\n"}, {"yes", "oui"}}, false);
  EXPECT_EQ(Must(Read(catalog, "fr", "en")), (Pairs{{"oui", "yes"}}));
  EXPECT_TRUE(FailsWith(Read(catalog, "en", "de"), {"en to de", "\"fr\""}));
}

TEST_F(CorpusFiles, KeepsPlaceholdersOfInlineCodes) {
  EXPECT_EQ(Must(Read(TmxFile("Hi <ph>%s</ph>", "Salut <ph>{0}</ph>"))),
            (Pairs{{"Hi %s", "Salut {0}"}}));
}

TEST_F(CorpusFiles, NamesTheLineOfAFault) {
  EXPECT_TRUE(FailsWith(Read("a,b\nc,d\ne,f,g\nh,i\n"), {"in:3", "expected 2 fields but found 3"}));
  EXPECT_TRUE(FailsWith(Read("id,target\n1,a\n2,b\n3,c\n"), {"two columns of text"}));
  EXPECT_TRUE(FailsWith(Read("a,b\nc,\"d\ne,f\n"), {"in:2", "not closed"}));
  EXPECT_TRUE(FailsWith(Read("a ||| b\nc\nd ||| e\n"), {"in:2", "source ||| target"}));
  EXPECT_TRUE(FailsWith(Read("msgid \"a\"\nmsgstr \"b\n"), {"in:2", "double quotes"}));
  EXPECT_TRUE(FailsWith(Read("msgid \"a\"\n"), {"in:1", "no msgstr"}));
  EXPECT_TRUE(FailsWith(Read("<tmx>\n<body>\n</tmx>"), {"in:3", "mismatched tag"}));
  EXPECT_TRUE(FailsWith(Read("<?xml version='1.0'?><html/>"), {"neither TMX nor XLIFF"}));
  EXPECT_TRUE(FailsWith(Read("One.\nTwo, three.\nFour.\nFive.\n"), {"--source and --target"}));
  EXPECT_TRUE(FailsWith(Read("\\data\\\nngram 1=1\n\n\\1-grams:\n-1\ta\n"), {"ARPA"}));
  const std::string catalog = MoFile({{"yes", "oui"}}, false);
  for (size_t size = 4; size + 1 < catalog.size(); ++size) {
    EXPECT_TRUE(FailsWith(Read(catalog.substr(0, size)), {"cut short"})) << size;
  }
}

TEST_F(CorpusFiles, RefusesEntitiesAndOversizedXml) {
  const std::string other = folder_.Write("other.dtd", "<!ENTITY e 'outside'>");
  for (const std::string& declaration :
       {std::string("<!ENTITY d 'x'><!ENTITY e '&d;&d;'>"), "<!ENTITY e SYSTEM '" + other + "'>",
        "<!ENTITY % p SYSTEM '" + other + "'>%p;"}) {
    EXPECT_TRUE(FailsWith(Read("<!DOCTYPE tmx [" + declaration + "]>" + TmxFile("&e;", "b")),
                          {"in:1", "entity declarations"}));
  }
  EXPECT_EQ(Must(Read("<!DOCTYPE tmx SYSTEM '" + other + "'>" + TmxFile("&e;", "b"))),
            (Pairs{{"&e;", "b"}}));
  const std::string large(3 << 20, 'x');
  EXPECT_TRUE(FailsWith(Read(TmxFile(large, "b"), "en", "fr", {"", 1000}), {"segment is longer"}));
  EXPECT_TRUE(FailsWith(Read("<tmx a='" + large, "en", "fr", {"", 1000}), {"tag or comment"}));
  std::string deep;
  for (int i = 0; i < 1000; ++i) deep += "<hi>";
  EXPECT_TRUE(FailsWith(Read(TmxFile(deep, "b")), {"nested too deeply"}));
}

TEST_F(CorpusFiles, ReadsAFolderAndPassesOverTheRest) {
  std::filesystem::create_directory(folder_.Path("sub"));
  folder_.Write("sub/b.tmx", TmxFile("two", "deux"));
  folder_.Write("a.csv", "one,un\n");
  folder_.Write("de.mo", MoFile({{"", "Language: de\n"}, {"yes", "ja"}}, false));
  folder_.Write("README", "Our texts, by year.\n");
  folder_.Write(".hidden", "x\ty\n");
  EXPECT_EQ(PairsIn(Must(ReadParallelFiles({folder_.Path()}, "en", "fr"))),
            (Pairs{{"one", "un"}, {"two", "deux"}}));
  EXPECT_TRUE(Contains(log_, "README"));
  EXPECT_TRUE(Contains(log_, "de.mo"));
  EXPECT_TRUE(
      FailsWith(ReadParallelFiles({folder_.Path("sub")}, "en", "ja"), {"no parallel text"}));
}

TEST_F(CorpusFiles, ReadsRealTranslationMemories) {
  WEFT_REQUIRE_SHARED_DATA();
  const auto read = [](const std::string& name) {
    return PairsIn(Must(ReadParallelFiles({SharedData("samples/tmx/" + name)}, "en", "fr")));
  };
  EXPECT_EQ(read("AboutOmegaT.tmx").size(), 56);
  EXPECT_EQ(read("omegat_website-level2.tmx").size(), 815);
  const Pairs kit = read("ImportTest2A.tmx");
  ASSERT_EQ(kit.size(), 7);
  EXPECT_EQ(kit[0].first, "The big black cat sleeps.");
  EXPECT_EQ(kit[4].second, "Seconde phrase.");
}

TEST_F(CorpusFiles, RefusesSidesOfDifferentLengths) {
  EXPECT_TRUE(FailsWith(ReadLinePairs(folder_.Write("s", "a\nb\nc"), folder_.Write("t", "a\nb\n")),
                        {"s has 3 lines", "t has 2"}));
}

TEST_F(CorpusFiles, BlankLinesAtTheEndOfOneSideDoNotCount) {
  const std::string source = folder_.Write("s", "a\nb\n");
  EXPECT_EQ(Must(ReadLinePairs(source, folder_.Write("t", "a\nb\n\n \n"))).pairs.size(), 2U);
  EXPECT_TRUE(FailsWith(ReadLinePairs(source, folder_.Write("t", "a\n\nb\n\n")), {"t has 4"}));
}

TEST_F(CorpusFiles, ALargeTextComesBackFromItsSpoolInOrder) {
  constexpr size_t kPairs = 30000;
  const std::string padding(40, '.');
  std::string source, target, table = "en,fr\n";
  for (size_t i = 0; i < kPairs; ++i) {
    absl::StrAppend(&source, "s", padding, i, "\n");
    absl::StrAppend(&target, "t,", padding, i, "\n");
    absl::StrAppend(&table, "s", padding, i, ",\"t,", padding, i, "\"\n");
  }
  const auto expect_pairs = [&](const PairSpool& text, size_t first_line) {
    size_t right = 0;
    text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t i) {
      for (const TextPair& pair : pairs) {
        right += pair.source == absl::StrCat("s", padding, i) &&
                 pair.target == absl::StrCat("t,", padding, i) && pair.line == first_line + i;
        ++i;
      }
    });
    EXPECT_EQ(right, kPairs);
    EXPECT_EQ(text.size(), kPairs);
  };
  expect_pairs(Must(SpoolLinePairs(folder_.Write("s", source), folder_.Write("t", target), {},
                                   folder_.Path())),
               1);
  expect_pairs(
      Must(SpoolCorpus({"", "", {folder_.Write("table", table)}, "en", "fr", {}}, folder_.Path())),
      2);
}

TEST_F(CorpusFiles, ATabOrBarsInsideQuotedCellsAreText) {
  for (const std::string& source : std::vector<std::string>{"a\tb", "a ||| b"}) {
    const std::string path = folder_.Write("pairs", "\"" + source + "\",\"c d\"\n");
    const TextPair pair = Must(ReadParallelFiles({path}, "en", "fr")).pairs.at(0);
    EXPECT_EQ(pair.source, source);
    EXPECT_EQ(pair.target, "c d");
  }
}

TEST_F(CorpusFiles, ReadsAGlossary) {
  const std::vector<Term> terms = Must(
      ReadGlossary({folder_.Write("g", "Term;Translation\nhard disk;disque dur\n")}, "en", "fr"));
  ASSERT_EQ(terms.size(), 1);
  EXPECT_EQ(terms[0].target, "disque dur");
  EXPECT_TRUE(
      FailsWith(ReadGlossary({folder_.Write("g", "a\tb\ncat\t\n")}, "en", "fr"), {"g:2", "cat"}));
}

TEST_F(CorpusFiles, CleaningCountsByReason) {
  const PairSpool text = PairSpool::Of({{"a b", "c", 0, 1},
                                        {"a", " ", 0, 2},
                                        {"a a a a a a", "b b b b", 0, 3},
                                        {"a", "b b b b", 0, 4},
                                        {"", "b", 0, 5},
                                        {"b", "d", 0, 6}},
                                       {"f"});
  const CleanCorpus clean = TokenizeAndClean(text, TextProcessor(), {5, 3}, 2);
  EXPECT_EQ(clean.origins, (std::vector<size_t>{0, 5}));
  EXPECT_EQ(clean.corpus.source.sentences.words(), (std::vector<WordId>{3, 4, 4}));
  EXPECT_TRUE(Contains(log_, "2 of 6 pairs with an empty side: f:2, f:5"));
  EXPECT_TRUE(Contains(log_, "1 of 6 pairs too long (over 5 tokens): f:3"));
  EXPECT_TRUE(Contains(log_, "3 times the other): f:4"));
  FindDevOverlap(text,
                 PairSpool::Of({{"new", "x", 0, 1}, {"a b", "y", 0, 2}, {"", "", 0, 3}}, {"dev"}));
  EXPECT_TRUE(Contains(log_, "1 of 3 dev sentences"));
  EXPECT_TRUE(Contains(log_, "dev:2"));
}

TEST_F(CorpusFiles, WarnsOfSidesOutOfStep) {
  Random random(2);
  ParallelText text = {{"f"}, {}};
  for (uint32_t line = 1; line <= 600; ++line) {
    const size_t size = 10 + random.Below(150);
    text.pairs.push_back(
        {std::string(size, 'a'), std::string(size + random.Below(9), 'b'), 0, line});
  }
  TokenizeAndClean(PairSpool::Of(text.pairs, text.files), TextProcessor(), {}, 1);
  EXPECT_EQ(log_, "");
  for (size_t i = 300; i + 1 < text.pairs.size(); ++i)
    text.pairs[i].target = text.pairs[i + 1].target;
  TokenizeAndClean(PairSpool::Of(text.pairs, text.files), TextProcessor(), {}, 1);
  EXPECT_TRUE(Contains(log_, "out of step from about f:30"));
  EXPECT_TRUE(Contains(log_, "1 line above"));
  for (TextPair& pair : text.pairs) pair.target.assign(10 + random.Below(150), 'b');
  TokenizeAndClean(PairSpool::Of(text.pairs, text.files), TextProcessor(), {}, 1);
  EXPECT_TRUE(Contains(log_, "unrelated"));
}

}  // namespace
}  // namespace weft
