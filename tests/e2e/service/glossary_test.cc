// A glossary's terms are inflected, unless they are verbatim. The text is model-written.

#include "absl/strings/str_cat.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

// "sheet" is "страница" and "page" is "полоса", each after a verb and as a subject.
std::string RussianPairs() {
  const std::vector<std::array<std::string, 3>> nouns = {{"sheet", "страница", "страницу"},
                                                         {"page", "полоса", "полосу"},
                                                         {"folder", "папка", "папку"},
                                                         {"table", "таблица", "таблицу"}};
  std::string pairs;
  for (const auto& [noun, subject, object] : nouns) {
    for (const auto& [verb, russian] : std::vector<std::pair<std::string, std::string>>{
             {"Open", "Открыть"}, {"Close", "Закрыть"}, {"Save", "Сохранить"}}) {
      absl::StrAppend(&pairs, verb, " this ", noun, "\t", russian, " эту ", object, "\n");
      absl::StrAppend(&pairs, verb, " ", noun, "\t", russian, " ", object, "\n");
    }
    absl::StrAppend(&pairs, "Now this ", noun, " is empty\tТеперь эта ", subject, " пуста\n");
  }
  return pairs + "Delete this page\tУдалить эту страницу\n";
}

class Glossary : public testing::Test {
 protected:
  void Build(const std::vector<std::string>& flags) {
    std::vector<std::string> command = {
        "weft-train",       "build",
        "--threads=1",      "--source-lang=en",
        "--target-lang=ru", "--corpus=" + folder_.Write("tm.tsv", RussianPairs()),
        "--out=" + model_};
    command.insert(command.end(), flags.begin(), flags.end());
    const Outcome built = RunWeft(command);
    ASSERT_EQ(built.status, 0) << built.err;
  }

  std::string Translate(const std::string& text, const std::vector<std::string>& flags = {}) {
    std::vector<std::string> command = {"weft", "translate", "--load=" + model_,
                                        folder_.Write("in.txt", text)};
    command.insert(command.end(), flags.begin(), flags.end());
    return RunWeft(command).out;
  }

  const TempDir folder_;
  const std::string model_ = folder_.Path("model");
  const std::string page_ = folder_.Write("page.tsv", "page\tстраница\n");
};

TEST_F(Glossary, AStoredTranslationWithAnotherFormStands) {
  Build({"--glossary=" + page_});
  const std::string fix = folder_.Write("fix.tsv", "Add a page\tДобавить страницу\n");
  ASSERT_EQ(RunWeft({"weft-train", "remember", "--model=" + model_, "--corpus=" + fix}).status, 0);
  EXPECT_EQ(Translate("Delete this page\nAdd a page\n"),
            "Удалить эту страницу\nДобавить страницу\n");
}

TEST_F(Glossary, TheSearchChoosesTheForm) {
  Build({});
  const std::string text = "Open this page\nNow this page is empty\n";
  EXPECT_EQ(Translate(text), "Открыть эту полосу\nТеперь эта полоса пуста\n");
  EXPECT_EQ(Translate(text, {"--glossary=" + page_}),
            "Открыть эту страницу\nТеперь эта страница пуста\n");
  // The corpus never has this term, in any form, for "table".
  EXPECT_EQ(Translate("Save this table\n",
                      {"--glossary=" + folder_.Write("table.tsv", "table\tпапка\n")}),
            "Сохранить эту папку\n");
}

TEST_F(Glossary, AVerbatimTermIsWrittenAsGivenAndOutlastsARebuildWithOtherTerms) {
  Build({});
  EXPECT_TRUE(
      Contains(Translate("Delete this page\n", {"--verbatim-glossary=" + page_}), "страница\n"));
  Build({"--verbatim-glossary=" + page_});
  Build({"--glossary=" + folder_.Write("table.tsv", "table\tпапка\n")});
  EXPECT_TRUE(Contains(Translate("Delete this page\n"), "страница\n"));
  EXPECT_EQ(Translate("Save this table\n"), "Сохранить эту папку\n");
}

}  // namespace
}  // namespace weft
