// The contexts and plural forms of catalogues' entries.

#include "absl/strings/str_join.h"
#include "tests/lib/corpus/corpus_files.h"

namespace weft {
namespace {

class Entries : public CorpusFiles {
 protected:
  // Each pair as "source=target", with its count after "#" and its context after "@".
  std::string Uses(const std::string& bytes, const std::string& target = "ru",
                   const std::string& source = "en", bool plural_forms = true) {
    CorpusRequest request = {"", "", {folder_.Write("in", bytes)}, source, target, {}};
    request.plural_forms = plural_forms;
    return absl::StrJoin(Must(ReadCorpus(request)).pairs, " ",
                         [](std::string* out, const TextPair& pair) {
                           absl::StrAppend(out, pair.source, "=", pair.target);
                           if (pair.use.count != kNoCount)
                             absl::StrAppend(out, "#", pair.use.count);
                           if (!pair.use.context.empty())
                             absl::StrAppend(out, "@", pair.use.context);
                         });
  }

  static std::string Po(const std::string& header, int forms) {
    std::string text =
        absl::StrCat("msgid \"\" msgstr \"", header, "\\n\" msgid \"a\" msgid_plural \"b\"");
    for (int i = 0; i < forms; ++i) absl::StrAppend(&text, " msgstr[", i, "] \"", i, "\"");
    return text;
  }
};

TEST_F(Entries, GiveEveryPluralFormWithANumber) {
  const std::string russian =
      "(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2)";
  EXPECT_EQ(Uses(Po("Plural-Forms: nplurals=3; plural=" + russian, 3)), "a=0#1 b=2#5 b=1#2 b=0#21");
  EXPECT_EQ(Uses(Po("Plural-Forms: nplurals=4; plural=n==1 ? 3 : " + russian, 4)),
            "a=3#1 b=2#5 b=1#2 b=0#21");
  EXPECT_EQ(Uses(Po("", 6), "ar"), "a=1#1 b=3#5 b=2#2 b=4#11 b=5#100 b=0#0");
  EXPECT_EQ(Uses(Po("", 2), "fr"), "a=0#1 b=1#5 b=0#0");
  EXPECT_EQ(Uses(Po("", 1), "ja"), "a=0#1 b=0#5");
  EXPECT_EQ(Uses(Po("Language: ru", 3), "en", "ru"), "0=a#1 2=b#5 1=b#2 0=b#21");
  EXPECT_EQ(Uses(Po("", 3), "ru", "en", /*plural_forms=*/false), "a=0 b=2");
}

TEST_F(Entries, OfQt) {
  EXPECT_EQ(
      Uses("<TS language='ru'><context><name>Main</name><message numerus='yes'><source>s</source>"
           "<comment>c</comment><extracomment>no</extracomment><translation><numerusform>0"
           "</numerusform><numerusform>1</numerusform><numerusform>2</numerusform></translation>"
           "</message><message><source>t</source><translation>u</translation></message>"
           "</context></TS>"),
      "s=0#1@Main\nc s=2#5@Main\nc s=1#2@Main\nc s=0#21@Main\nc t=u@Main");
}

TEST_F(Entries, OfXliff) {
  EXPECT_EQ(
      Uses("<xliff version='1.2'><file source-language='en' target-language='ru'><body>"
           "<group restype='x-gettext-plurals' resname='n'>"
           "<trans-unit><source>a</source><target>0</target></trans-unit>"
           "<trans-unit><source>b</source><target>1</target></trans-unit>"
           "<trans-unit><source>b</source><target>2</target></trans-unit></group>"
           "<trans-unit resname='key'><source>s</source><target>t</target><context-group>"
           "<context context-type='sourcefile'>a.c</context>"
           "<context context-type='x-gettext-msgctxt'>menu</context></context-group></trans-unit>"
           "<trans-unit><source>u</source><target>v</target></trans-unit></body></file></xliff>"),
      "a=0#1@n b=2#5@n b=1#2@n b=0#21@n s=t@key\nmenu u=v");
  EXPECT_EQ(Uses("<xliff version='2.0' srcLang='en' trgLang='ru'><file><unit id='1' name='key'>"
                 "<segment><source>s</source><target>t</target></segment></unit></file></xliff>"),
            "s=t@key");
}

TEST_F(Entries, KeepTheirContexts) {
  EXPECT_EQ(Uses("msgctxt \"me\" \"nu\" msgid \"a\" msgstr \"b\" msgid \"c\" msgstr \"d\""),
            "a=b@menu c=d");
  const std::string texts =
      "<tuv xml:lang='en'><seg>a</seg></tuv><tuv xml:lang='ru'><seg>b</seg></tuv></tu>";
  EXPECT_EQ(Uses("<tmx><body><tu><prop type='x-context'>menu</prop><prop type='x-note'>no</prop>" +
                 texts + "<tu>" + texts + "</body></tmx>"),
            "a=b@menu a=b");
  EXPECT_EQ(Uses("en,ru,Context\na,b,menu\nc,d,\n"), "a=b@menu c=d");
}

}  // namespace
}  // namespace weft
