#include "text/inflection.h"

#include <gtest/gtest.h>

namespace weft {
namespace {

struct WordForms {
  std::string language;
  std::string lemma;
  std::vector<std::string> forms;
  std::vector<std::string> other_words;
};

TEST(Inflection, TellsAWordsFormsFromOtherWords) {
  for (const WordForms& each : std::vector<WordForms>{
           {"ru", "страница", {"страницу", "Страницами", "страниц", "веб-страницы"}, {"страна"}},
           {"ru", "папка", {"папок", "папке"}, {"папа"}},
           {"ru", "список", {"списка", "списками"}, {"спичка"}},
           {"ru", "имя", {"имени", "именем"}, {"или"}},
           {"ru", "адрес", {"адреса", "адресной"}, {"адресат", "адресовать"}},
           {"de", "Baum", {"Bäume", "Baumes"}, {"Bau", "Baumwolle"}},
           {"fr", "disque", {"disques"}, {"disquette"}},
           {"fr", "utilisateur", {"utilisateurs"}, {"utiliser", "utilisation"}},
           {"fr", "CPU", {"CPU"}, {"CPUs"}},
           {"pl", "strona", {"strony", "stronę", "stronami"}, {"struna", "stronnictwo"}},
           {"ja", "ファイル", {"ファイル"}, {"ファイルの"}}}) {
    const Inflection inflection(each.language);
    for (const std::string& form : each.forms)
      EXPECT_TRUE(inflection.IsFormOf(form, each.lemma)) << form;
    for (const std::string& word : each.other_words)
      EXPECT_FALSE(inflection.IsFormOf(word, each.lemma)) << word;
  }
}

TEST(Inflection, AVerbDoesNotStandForAGermanNoun) {
  const Inflection german("de");
  EXPECT_TRUE(CanStandFor("Filtern", "Filter", &german));
  EXPECT_FALSE(CanStandFor("filtern", "Filter", &german));
  EXPECT_FALSE(CanStandFor("Filtern", "Filter", nullptr));
}

}  // namespace
}  // namespace weft
