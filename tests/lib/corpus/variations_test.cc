// The ordinary variations of each format give the clean file's pairs, or a message with the cause.

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "tests/lib/corpus/corpus_files.h"

namespace weft {
namespace {

class Variations : public CorpusFiles {
 protected:
  void ExpectClean(const std::string& file) {
    const absl::StatusOr<Pairs> pairs = Read(file);
    ASSERT_TRUE(pairs.ok()) << pairs.status() << "\n" << file;
    EXPECT_EQ(*pairs, (Pairs{{"green tea", "thé vert"}, {"milk", "lait"}})) << file;
  }

  // As editors and operating systems save any text.
  void ExpectCleanHoweverSaved(const std::string& file) {
    for (const char* end : {"\n", "\r\n", "\r", " \n", "\n\n"}) {
      ExpectClean(absl::StrReplaceAll(file, {{"\n", end}}));
    }
    ExpectClean("\uFEFF" + file);
    ExpectClean("\n\n" + file + "\n\n");
    ExpectClean(file.substr(0, file.size() - 1));
    ExpectClean(absl::StrReplaceAll(file, {{"é", "e\u0301"}}));
    const std::string latin1 = absl::StrReplaceAll(file, {{"é", "\xE9"}});
    EXPECT_TRUE(FailsWith(Read(latin1), {"in:", "--encoding"})) << file;
    std::string utf16 = "\xFF\xFE";
    for (const char c : latin1) utf16 += {c, '\0'};
    ExpectClean(utf16);
  }
};

TEST_F(Variations, OfTables) {
  for (const auto& [header, rows] : Pairs{
           {"en,fr", "green tea,thé vert\nmilk,lait\n"},
           {"ID,Francese,Inglese", "1,thé vert,green tea\n2,lait,milk\n"},
           {"source,target,fuzzy", "green tea,thé vert,False\nsalt,sucre,True\nmilk,lait,False\n"},
           {"locale,source,target", "fr,green tea,thé vert\nde,milk,Milch\nfr,milk,lait\n"},
           {"English_Canada,Term_Info,French_Canada,Term_Info",
            "green tea,,thé vert,\nsalt,,sucre,NonTerm\nmilk,,lait,\n"},
           {"E_ID,L_CODE,T_TERM", "1,en,green tea\n1,fr,thé vert\n2,en,milk\n2,fr,lait\n"}}) {
    const std::string empty_row =
        std::string(std::count(header.begin(), header.end(), ','), ',') + "\n";
    for (const std::string& table :
         {absl::StrCat(header, "\n", rows), absl::StrCat(absl::AsciiStrToUpper(header), "\n", rows),
          absl::StrCat(absl::AsciiStrToLower(header), "\n", empty_row, rows, empty_row),
          absl::StrCat("Drinks", empty_row, header, "\n", rows),
          absl::StrCat("Drinks\n", header, "\n", rows, header, "\n")}) {
      for (const char* separator : {",", ", ", ";", "\t", "|"}) {
        ExpectCleanHoweverSaved(absl::StrReplaceAll(table, {{",", separator}}));
      }
    }
  }
}

TEST_F(Variations, OfOtherFormats) {
  for (
      const char* file :
      {"green tea ||| thé vert\nmilk ||| lait\n",
       "{\"en\": \"green tea\", \"fr\": \"thé vert\"}\n{\"EN\": \"milk\", \"FR\": \"lait\"}\n",
       "msgid \"green tea\"\nmsgstr \"thé vert\"\nmsgid \"milk\"\nmsgstr \"lait\"\n",
       "<tmx>\n<tu><tuv lang='en'><seg>green tea</seg></tuv><tuv lang='fr'><seg>thé vert</seg>"
       "</tuv></tu>\n<tu><tuv lang='EN'><seg>milk</seg></tuv><tuv lang='FR'><seg>lait</seg></tuv>"
       "</tu></tmx>\n",
       "<xliff srcLang='en' trgLang='fr'>\n<segment><source>green tea</source><target>thé vert"
       "</target></segment>\n<segment><source>milk</source><target>lait</target></segment></"
       "xliff>\n",
       "<tbx>\n<conceptEntry><langSec lang='en'><term>green tea</term></langSec><langSec lang='fr'>"
       "<term>thé vert</term></langSec></conceptEntry>\n<conceptEntry><langSec lang='en'><term>"
       "milk</term></langSec><langSec lang='fr'><term>lait</term></langSec></conceptEntry></tbx>\n",
       "<TS>\n<message><source>green tea</source><translation>thé vert</translation></message>\n"
       "<message><source>milk</source><translation>lait</translation></message></TS>\n"}) {
    ExpectCleanHoweverSaved(file);
  }
}

// GNU msgfmt compiles each of these to the same two messages.
TEST_F(Variations, OfPoSyntax) {
  for (const char* first :
       {"msgid \"green \" \"tea\"\nmsgstr \"thé\"\" vert\"",
        "msgid \"green tea\" msgstr \"thé vert\"",
        "msgid\n\"green tea\"\nmsgstr\"thé vert\" # \"a note\"",
        "domain \"drinks\"\nmsgid \"green \\\ntea\"\nmsgstr \"th\\303\\251\\x20vert\"",
        "msgid \"green tea\" msgstr \"thé vert\" #, fuzzy\nmsgid \"salt\" msgstr \"sucre\"",
        R"(msgid "a" msgid_plural "b" msgstr [ 0 ] "" msgstr[1] "c"
           msgid "green tea" msgstr "thé vert")"}) {
    ExpectClean(absl::StrCat(first, "\nmsgid \"milk\"\nmsgstr \"lait\"\n"));
  }
  EXPECT_TRUE(FailsWith(Read("msgid \"a\"\nmsgstr \"b\" c\n"), {"in:2", "unexpected"}));
  EXPECT_TRUE(FailsWith(Read("msgid \"a\"\nmsgstr\n"), {"in:2", "double quotes"}));
}

TEST_F(Variations, QtGivesTheOrdinaryPluralOfEachLanguage) {
  for (const auto& [language, forms] : Pairs{{"ja", "P"},
                                             {"ga", "12P"},
                                             {"ru", "12P"},
                                             {"cy", "01P6x"},
                                             {"lv", "1P0"},
                                             {"ar", "012Pxy"}}) {
    std::string file = "<TS language='" + language + "'><message><source>n</source><translation>";
    for (const char form : forms) file += std::string("<numerusform>") + form + "</numerusform>";
    EXPECT_EQ(Must(Read(file + "</translation></message></TS>", "en", language)),
              (Pairs{{"n", "P"}}))
        << language;
  }
}

}  // namespace
}  // namespace weft
