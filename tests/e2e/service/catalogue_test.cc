// Plural forms and contexts, from a catalogue through the trainer to a request. The sample text is
// model-written.

#include "tests/e2e/service/mock_upstream.h"

namespace weft {
namespace {

constexpr char kRussianNotes[] = R"(msgid ""
msgstr "Language: ru\n"
"Plural-Forms: nplurals=3; "
"plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2);\n"

msgid "%d note"
msgid_plural "%d notes"
msgstr[0] "%d заметка"
msgstr[1] "%d заметки"
msgstr[2] "%d заметок"

msgid "%d day"
msgid_plural "%d days"
msgstr[0] "%d день"
msgstr[1] "%d дня"
msgstr[2] "%d дней"

msgid "Keep for 5 days"
msgstr "Хранить 5 дней"

msgid "Close the window"
msgstr "Закрыть окно"
)";

constexpr char kGermanLabels[] =
    "Save the note\tNotiz sichern\nClose the window\tFenster schließen\n";
constexpr char kOpenAsButton[] = "msgctxt \"button\"\nmsgid \"Open\"\nmsgstr \"Öffnen\"\n";
constexpr char kOpenAsState[] = "msgctxt \"ticket state\"\nmsgid \"Open\"\nmsgstr \"Offen\"\n";

class Catalogue : public testing::Test {
 protected:
  using Words = std::vector<std::string>;

  static std::string Succeed(const Words& call, const std::string& input = "") {
    const Outcome outcome = RunWeft(call, input);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.out;
  }
  void Build(const std::string& language, const std::string& name, const std::string& text) {
    Succeed({"weft-train", "build", "--threads=1", "--source-lang=en", "--target-lang", language,
             "--corpus", folder_.Write(name, text), "--out", model_});
  }
  std::string Change(const std::string& command, const std::string& name, const std::string& text) {
    return Succeed(
        {"weft-train", command, "--model", model_, "--corpus", folder_.Write(name, text)});
  }
  std::string Translate(const std::string& lines, Words flags = {}) const {
    flags.insert(flags.begin(), {"weft", "translate", "--threads=1", "--load", model_});
    return Succeed(flags, lines);
  }

  TempDir folder_;
  const std::string model_ = folder_.Path("model");
};

TEST_F(Catalogue, EveryPluralFormIsRecalledAndProduced) {
  Build("ru", "ru.po", kRussianNotes);
  EXPECT_TRUE(
      Contains(Succeed({"weft-train", "pairs", "--model", model_}),
               "%d note\t%d заметка\n%d notes\t%d заметок\n%d notes\t%d заметки\n%d day\t"));
  for (const Words& flags : {Words{"--count=3"}, Words{"--count=3", "--no-memory"}})
    EXPECT_EQ(Translate("%d notes\n{n} note(s)\n", flags), "%d заметки\n{n} заметки\n");
  for (const Words& flags : {Words(), Words{"--no-memory"}}) {
    EXPECT_EQ(Translate("Keep for 2 days\nKeep for 21 days\nKeep for 11 days\n"
                        "{n, plural, one {# note} other {# notes}}\n",
                        flags),
              "Хранить 2 дня\nХранить 21 день\nХранить 11 дней\n"
              "{n, plural, one {# заметка} few {# заметки} many {# заметок} other {# заметки}}\n");
  }
  EXPECT_EQ(Translate("%d notes\n"), "%d заметок\n");
  EXPECT_TRUE(Contains(Translate("Keep for 11 days\n", {"--json"}), R"("from_memory":true)"));
  EXPECT_TRUE(Contains(Translate("Keep for 2 days\n", {"--json"}), R"("from_memory":false)"));
}

TEST_F(Catalogue, EachFormOfACorrectionStaysThroughARebuild) {
  Build("ru", "ru.po", kRussianNotes);
  Change("remember", "fix.po", R"(msgid "%d note" msgid_plural "%d notes"
      msgstr[0] "%d записка" msgstr[1] "%d записки" msgstr[2] "%d записок")");
  for (const bool rebuilt : {false, true}) {
    if (rebuilt) Build("ru", "ru.po", kRussianNotes);
    EXPECT_EQ(Translate("{n, plural, one {# note} other {# notes}}\n"),
              "{n, plural, one {# записка} few {# записки} many {# записок} other {# записки}}\n");
  }
  EXPECT_EQ(Translate("%d notes\n", {"--no-memory", "--count=2"}), "%d записки\n");
}

TEST_F(Catalogue, RequestsGiveCountsAndLearnTheFiles) {
  Build("ru", "ru.po", kRussianNotes);
  const TestServer server({"--model=m=" + model_});
  const HttpReply reply = server.Post(
      "/v1/translate", R"({"texts": ["%d notes", "%d notes", "%d days"], "counts": [101, -2, -1],
                           "contexts": ["a", "", ""], "text_only": true})");
  for (const char* part : {"%d заметка", "a count is at least 0", "%d дней", R"(["ru.po"])"})
    EXPECT_TRUE(Contains(reply.body, part));
  for (const std::string field : {R"("counts": [1, 2])", R"("contexts": ["a", "b"])"}) {
    const HttpReply refusal = server.Post("/v1/translate", R"({"texts": ["a"], )" + field + "}");
    EXPECT_EQ(refusal.status, 400);
    EXPECT_TRUE(Contains(refusal.body, "there are 1 texts and 2 co"));
  }
}

TEST_F(Catalogue, AnUpstreamIsAskedForEachFormWithItsNumber) {
  Build("ru", "ru.po", kRussianNotes);
  const MockUpstream upstream(Translating([](const std::string& sentence) {
    return sentence.substr(0, 2) + (sentence[0] == '1'   ? "зебра"
                                    : sentence[0] == '2' ? "зебры"
                                                         : "зебр");
  }));
  EXPECT_EQ(
      Translate("{n, plural, one {# zebra} other {# zebras}}\n", {"--upstream", upstream.url()}),
      "{n, plural, one {# зебра} few {# зебры} many {# зебр} other {# зебры}}\n");
}

TEST_F(Catalogue, ContextsAreKeptApartUntilOneIsForgotten) {
  Build("de", "tm.tsv", kGermanLabels);
  EXPECT_TRUE(Contains(Change("remember", "de.po", std::string(kOpenAsButton) + kOpenAsState),
                       "2 added, 0 replaced"));
  for (const bool rebuilt : {false, true}) {
    if (rebuilt) Build("de", "tm.tsv", kGermanLabels);
    EXPECT_EQ(Translate("Open\n", {"--context=button"}), "Öffnen\n");
    EXPECT_EQ(Translate("Open\n", {"--context=ticket state"}), "Offen\n");
    EXPECT_TRUE(Contains(Translate("Open. Save the note\n", {"--json"}),
                         R"("memory_files":["de.po","tm.tsv"])"));
  }
  Change("forget", "state.po", kOpenAsState);
  EXPECT_EQ(Succeed({"weft-train", "pairs", "--model", model_, "--corrections", "--details"}),
            "source\ttarget\tcontext\tcount\tfile\nOpen\tÖffnen\tbutton\t\tde.po\n");
}

TEST_F(Catalogue, ACorrectionServesOtherCaseAndFinalPunctuation) {
  Build("fr", "tm.tsv", "Close the toolbar\tFermer la barre d’outils\nName:\tNom\u00A0:\n");
  Change("remember", "fix.tsv", "Unpin toolbar\tDétacher la barre d’outils\n");
  EXPECT_EQ(Translate("Unpin toolbar\nUnpin toolbar:\nUnpin toolbar.\nUnpin Toolbar\n"),
            "Détacher la barre d’outils\nDétacher la barre d’outils\u00A0:\n"
            "Détacher la barre d’outils.\nDétacher la barre d’outils\n");
}

}  // namespace
}  // namespace weft
