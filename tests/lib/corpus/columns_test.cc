// How a table's columns are known.

#include "corpus/glossary.h"
#include "tests/lib/corpus/corpus_files.h"

namespace weft {
namespace {

InputOptions WithColumns(const std::string& columns) {
  InputOptions options;
  options.columns = columns;
  return options;
}

TEST_F(CorpusFiles, RefusesATableWhoseColumnsAreNotKnown) {
  const std::string table =
      "a pet\tcat\tchat\nthe farm\tcow\tvache\nthe sea\tfish\tpoisson\nthe sky\tbird\toiseau\n";
  EXPECT_TRUE(FailsWith(Read(table), {"3 columns of text", "--columns", R"(1 "a pet", 2 "cat")"}));
  EXPECT_TRUE(FailsWith(Read("web\ta b\tc d\nweb\te f\tg h\nweb\ti j\tk l\n"), {"--columns"}));
  EXPECT_TRUE(FailsWith(Read("en,French,fr\ncat,chat,minou\n"), {"several", "3 \"fr\""}));
  EXPECT_TRUE(FailsWith(Read("en\tfr\tk.1\tcat\tchat\nen\tfr\tk.2\tcow\tvache\n"), {"--columns"}));
  EXPECT_EQ(Must(Read(table, "en", "fr", WithColumns("2,3"))),
            (Pairs{{"cat", "chat"}, {"cow", "vache"}, {"fish", "poisson"}, {"bird", "oiseau"}}));
}

TEST_F(CorpusFiles, TakesColumnsByNumberOrHeading) {
  const Pairs pairs = {{"cat", "chat"}, {"cow", "vache"}};
  const std::string table = "Animals\nNr;Après;Note;Before\n1;chat;a pet;cat\n2;vache;big;cow\n";
  for (const char* columns : {"4,2", "Before,Après", "before, APRÈS", "4,Après"}) {
    EXPECT_EQ(Must(Read(table, "en", "fr", WithColumns(columns))), pairs) << columns;
  }
  // The flag outranks a header, which is still no pair.
  EXPECT_EQ(Must(Read("fr,en\ncat,chat\ncow,vache\n", "en", "fr", WithColumns("1,2"))), pairs);
  EXPECT_EQ(Must(Read("de,it\ncat,chat\ncow,vache\n", "en", "fr", WithColumns("1,2"))), pairs);
  EXPECT_EQ(Must(Read("fr\ten\tk.1\tchat\tcat\nde\ten\tk.1\tKatze\tcat\nfr\ten\tk.2\tvache\tcow\n",
                      "en", "fr", WithColumns("5,4"))),
            pairs);
  EXPECT_EQ(Must(Read(R"({"q": "cat", "a": "chat"})", "en", "fr", WithColumns("q,a"))),
            Pairs{pairs[0]});
  for (const char* columns : {"4,5", "0,1", "2,2", "Before,After"}) {
    EXPECT_TRUE(
        FailsWith(Read(table, "en", "fr", WithColumns(columns)), {columns, "4 \"Before\""}));
  }
  EXPECT_TRUE(FailsWith(Read(table, "en", "fr", WithColumns("2")), {"two numbers or headings"}));
  EXPECT_EQ(
      Must(ReadGlossary({folder_.Write("g", table)}, "en", "fr", WithColumns("4,2"))).at(1).target,
      "vache");
}

TEST_F(CorpusFiles, ColumnsMayReverseRowsThatNameTheirLanguages) {
  for (const char* file :
       {"locale,source,target\nfr,cat,chat\nde,cat,Katze\n",
        "source_lang,target_lang,source,target\nen,fr,cat,chat\nen,de,cat,Katze\n",
        R"({"source_lang": "en", "target_lang": "fr", "source": "cat", "target": "chat"})",
        R"({"lp": "en-fr", "source": "cat", "target": "chat"})"}) {
    EXPECT_EQ(Must(Read(file, "fr", "en", WithColumns("target,source"))), (Pairs{{"chat", "cat"}}))
        << file;
  }
}

TEST_F(CorpusFiles, AColumnOfKeysIsNotIndonesianOrNorwegian) {
  const Pairs cat = {{"cat", "kucing"}};
  for (const char* header : {"ID,English,Indonesian", "id,en-gb,id-id", "id,source,target"}) {
    EXPECT_EQ(Must(Read(absl::StrCat(header, "\npet.cat,cat,kucing\n"), "en", "id")), cat)
        << header;
  }
  EXPECT_EQ(Must(Read("id,en\nkucing,cat\n", "en", "id")), cat);
  EXPECT_EQ(Must(Read("No,English,Norwegian\n1,cat,katt\n", "en", "no")), (Pairs{{"cat", "katt"}}));
  EXPECT_TRUE(FailsWith(Read("No,English,French\n1,cat,chat\n", "en", "no"), {"en to no"}));
}

}  // namespace
}  // namespace weft
