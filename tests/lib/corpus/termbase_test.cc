// Tables and termbases as other tools export them.

#include "corpus/glossary.h"
#include "tests/lib/corpus/corpus_files.h"
#include "tests/support/archives.h"

namespace weft {
namespace {

class Termbases : public CorpusFiles {
 protected:
  Pairs Terms(const std::string& file) {
    Pairs pairs;
    for (const Term& term : Must(ReadGlossary({folder_.Write("terms", file)}, "en", "fr"))) {
      pairs.emplace_back(term.source, term.target);
    }
    return pairs;
  }
};

TEST_F(Termbases, LanguagesHaveNamesInEveryLanguage) {
  for (const char* header :
       {"Französisch;Englisch", "Francés;Inglés", "французский;английский", "フランス語;英語",
        "French_Canada;English_United_Kingdom", "Canadian French;British English",
        "Français (fr-CA);Anglais (États-Unis)"}) {
    EXPECT_EQ(Must(Read(absl::StrCat(header, "\nchat;cat\n"))), (Pairs{{"cat", "chat"}})) << header;
  }
  EXPECT_TRUE(FailsWith(Read("Englisch;Spanisch\ncat;gato\n"), {"Spanisch", "--columns"}));
  const std::string chinese = "English,Chinese (Simplified),Chinese (Traditional)\ncat,猫,貓\n";
  EXPECT_EQ(Must(Read(chinese, "en", "zh-Hant")), (Pairs{{"cat", "貓"}}));
  EXPECT_EQ(Must(Read("en,French (notes),fr_note,French\ncat,a pet,small,chat\n")),
            (Pairs{{"cat", "chat"}}));
}

TEST_F(Termbases, KeysAreNoLanguage) {
  EXPECT_EQ(Must(Read("String ID,English,Indonesian\npet,cat,kucing\n", "en", "id")),
            (Pairs{{"cat", "kucing"}}));
  EXPECT_EQ(Must(Read(R"({"id": "pet", "en": "cat", "id_ID": "kucing"})", "en", "id")),
            (Pairs{{"cat", "kucing"}}));
  EXPECT_EQ(Must(Read("Sr,English,Serbian\n1,cat,мачка\n", "en", "sr")), (Pairs{{"cat", "мачка"}}));
  EXPECT_TRUE(FailsWith(Read("ID,English,French\npet.cat,cat,chat\n", "en", "id"), {"--columns"}));
  EXPECT_TRUE(FailsWith(Read("Key,French\npet.cat,chat\n"), {"only one language", "--columns"}));
  EXPECT_EQ(Must(Read("No,Ne\n", "en", "cs")), (Pairs{{"No", "Ne"}}));
  EXPECT_TRUE(FailsWith(Read("en,no\ncat,katt\n"), {"en to fr", "--columns"}));
}

TEST_F(Termbases, MemoqHasAStatusAfterEachTerm) {
  const std::string file =
      "Entry_ID,English_United_States_Def,English_United_States,Term_Info,Term_Example,"
      "French_France_Def,French_France,Term_Info,French_France,Term_Info,Klingon_X,Term_Info\n"
      "0,A pet,cat,CasePermissive,My cat,Un animal,minou,HalfPrefix;NonTerm,chat,,a,NonTerm\n"
      "1,A bird,hen,NonTerm,,,poule,,,,,\n"
      "2,,cow,,,,vache,,,,,\n";
  const Pairs pairs = {{"cat", "chat"}, {"cow", "vache"}};
  EXPECT_EQ(Must(Read(file)), pairs);
  EXPECT_EQ(Terms(file), pairs);
  EXPECT_TRUE(Contains(log_, "skipped 2 forbidden"));
}

TEST_F(Termbases, IateHasARowForEachTerm) {
  const std::string file =
      "E_ID|E_DOMAINS|L_CODE|T_TERM|T_TYPE|T_EVALUATION\n"
      "7|farming|en|cow|Term|\n7|farming|fr|bovin|Term|Admitted\n7|farming|de|Kuh|Term|\n"
      "8|farming|fr|géline|Term|Obsolete\n8|farming|fr|poule|Term|\n8|farming|en|hen|Term|\n"
      "8|farming|en|chicken|Term|\n7|farming|fr|vache|Term|Preferred\n9|farming|en|ox|Term|\n";
  EXPECT_EQ(Terms(file), (Pairs{{"cow", "vache"}, {"hen", "poule"}, {"chicken", "poule"}}));
  EXPECT_TRUE(Contains(log_, "skipped 1 obsolete"));
  EXPECT_EQ(Terms("E_ID|L_CODE|T_TERM|A|B|C\n1|en|cat|||\n|||||\n1|fr|chat|||\n"),
            (Pairs{{"cat", "chat"}}));
  EXPECT_EQ(Must(Read("key,locale,value\na,en,cat\nb,en,cow\nb,fr,vache\na,fr,chat\n")),
            (Pairs{{"cat", "chat"}, {"cow", "vache"}}));
}

TEST_F(Termbases, AGlossarysCellMayHoldSynonyms) {
  EXPECT_EQ(Terms("English,French,Status\ncat,minou|chat,Forbidden|Approved\n"
                  "hen | chicken,poule,\ncow,vache; bovin,\nox,,\nTL;DR,TL;DR,\n"
                  "a; b,c ; d,\nor,||,\n"),
            (Pairs{{"cat", "chat"},
                   {"hen", "poule"},
                   {"chicken", "poule"},
                   {"cow", "vache"},
                   {"TL;DR", "TL;DR"},
                   {"a; b", "c ; d"},
                   {"or", "||"}}));
  EXPECT_EQ(Must(Read("en,fr\nFile | Open,Fichier | Ouvrir\n")),
            (Pairs{{"File | Open", "Fichier | Ouvrir"}}));
}

TEST_F(Termbases, ErrorValuesAndGuardsAreNoText) {
  EXPECT_EQ(Must(Read("en,fr\na,#N/A\n#REF!,b\nc,#WERT!\nd,Err:502\n#tag,#mot\n")),
            (Pairs{{"#tag", "#mot"}}));
  EXPECT_TRUE(Contains(log_, "skipped 4 with an error value"));
  EXPECT_EQ(
      Must(Read("en,fr\n'-5% today,'-5 % aujourd'hui\n'-v' is set,'%s' est mis\n'Tis,'=\n")),
      (Pairs{{"-5% today", "-5 % aujourd'hui"}, {"'-v' is set", "'%s' est mis"}, {"'Tis", "="}}));
  EXPECT_EQ(Must(Read("location,source,target,fuzzy\n,'+1 more','+1 autre',False\n")),
            (Pairs{{"+1 more", "+1 autre"}}));
}

TEST_F(Termbases, ASheetsDatesAndPercentagesAreNotReadAsStored) {
  const auto row = [](const std::string& source, const std::string& cells) {
    return absl::StrCat("<row><c t='str'><v>", source, "</v></c>", cells, "</row>");
  };
  const std::string rows =
      row("en", "<c t='str'><v>fr</v></c><c t='str'><v>Forbidden</v></c>") +
      row("May Day", "<c s='1'><v>45413</v></c>") + row("Half", "<c s='2'><v>0.5</v></c>") +
      row("Lost", "<c t='e'><v>#N/A</v></c>") + row("Ten", "<c s='3'><v>10</v></c>") +
      row("True", "<c t='b'><v>1</v></c>") +
      row("cat", "<c t='str' s='1'><v>minou</v></c><c t='b'><v>1</v></c>");
  EXPECT_EQ(Must(Read(ArchiveOf(
                {{"xl/workbook.xml", "<workbook><sheet name='a' id='a'/></workbook>"},
                 {"xl/_rels/workbook.xml.rels",
                  "<R><Relationship Id='a' Target='a.xml'/>"
                  "<Relationship Id='s' Type='x/styles' Target='s.xml'/></R>"},
                 {"xl/s.xml",
                  "<styleSheet><numFmt numFmtId='164' formatCode='General'/><cellStyleXfs><xf/>"
                  "</cellStyleXfs><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='9'/>"
                  "<xf numFmtId='164'/></cellXfs></styleSheet>"},
                 {"xl/a.xml", "<worksheet>" + rows + "</worksheet>"}}))),
            (Pairs{{"Ten", "10"}, {"True", "TRUE"}}));
  EXPECT_TRUE(Contains(log_, "skipped 3 with an error value or a formatted number"));
  EXPECT_TRUE(Contains(log_, "skipped 1 forbidden"));
}

}  // namespace
}  // namespace weft
