#include "absl/strings/str_cat.h"
#include "tests/lib/text/toy_engine.h"
#include "text/memory/recaller.h"

namespace weft {
namespace {

class Memory : public testing::Test {
 protected:
  PairStore Store(const std::vector<TextPair>& pairs) {
    const std::string path = folder_.Path(absl::StrCat(++parts_));
    const PartWriter part = Must(PartWriter::Create(path));
    EXPECT_OK(PairStore::Write(PairSpool::Of(pairs), processor_.analyzer(Side::kSource), 2, part));
    digest_ = Must(part.Finish());
    return Must(PairStore::Load(Must(PartReader::Open(path, digest_))));
  }

  // What the memory lacks is translated word by word, and then marked.
  std::string Translate(const std::string& text, const std::vector<Term>& terms = {},
                        const TextUse& use = {}) const {
    const Recaller recaller(processor_, memory_, [](const Texts& source, const Texts& target) {
      Links links;
      for (int i = 0; i < static_cast<int>(std::min(source.size(), target.size())); ++i)
        links.push_back({i, i});
      return links;
    });
    const PreparedText prepared = processor_.Prepare(text, terms, {}, use);
    if (const auto whole = recaller.RecallText(prepared)) return whole->text;
    std::vector<TranslatedSentence> sentences;
    bool all = true;
    for (const auto& recalled : recaller.RecallSentences(prepared)) {
      sentences.push_back(WordByWord(prepared.sentences[sentences.size()]));
      sentences.back().recalled = recalled;
      all &= recalled != nullptr;
    }
    return processor_.Finish(prepared, sentences).text + (all ? "" : " [engine]");
  }

  TempDir folder_;
  int parts_ = 0;
  PartDigest digest_;
  TextProcessor processor_ = Trained("en", "fr", SmallCorpus());
  TranslationMemory memory_;
};

TEST_F(Memory, GivesBackEveryPairAndIsSmallerThanItsText) {
  std::vector<TextPair> pairs;
  size_t bytes = 0;
  for (int i = 0; i < 1500; ++i) {
    pairs.push_back({absl::StrCat("The black cat number ", i, " opens the file."),
                     absl::StrCat("  Le CHAT n°", i % 7, " ouvre ce fichier :")});
    bytes += pairs.back().source.size() + pairs.back().target.size();
  }
  memory_.pairs = Store(pairs);
  EXPECT_LT(digest_.size, bytes / 3);
  for (size_t i = 0; i < pairs.size(); i += 7)
    ASSERT_EQ(Translate(pairs[i].source), pairs[i].target);
  size_t stored = 0;
  EXPECT_OK(memory_.pairs->ForEach([&](const StoredPair&) { ++stored; }));
  EXPECT_EQ(stored, pairs.size());
}

TEST_F(Memory, TheVeryTextWinsAndThenTheCommonest) {
  memory_.pairs = Store({{"Open", "Ouvert"},
                         {"Open", "Ouvrez"},
                         {"Open", "Ouvrez"},
                         {"_Open", "_Déplier"},
                         {"Blank", " "},
                         {"Add 1", "Plus 1"},
                         {"Add 2", "Ajoute 2"},
                         {"Add 3", "Ajoute 3"}});
  EXPECT_EQ(Translate("Open"), "Ouvrez");
  EXPECT_EQ(Translate("_Open"), "_Déplier");
  EXPECT_EQ(Translate(" Open\n"), " Ouvrez\n");
  EXPECT_EQ(Translate("Add 1"), "Plus 1");
  EXPECT_EQ(Translate("Add 9"), "Ajoute 9");
  EXPECT_EQ(Translate("open"), "ouvrez");
  EXPECT_EQ(Translate("Blank"), "Blank [engine]");
}

TEST_F(Memory, TakesTheTextsOwnPlaceholdersNumbersAndTags) {
  memory_.pairs = Store({{"{0} of {1}", "sur {1}, {0}"},
                         {"Add 1,500 <b>cats</b> to %s.", "Dans %s, <b>chats</b> : 1 500."},
                         {"Add 2 cats", "Deux chats"},
                         {"It's the _file", "C'est le _fichier"},
                         {"Save", "Sauve\nqui peut"}});
  EXPECT_EQ(Translate("{a} of {b}"), "sur {b}, {a}");
  EXPECT_EQ(Translate("%s of %d"), "%s de %d [engine]") << "these must not change places";
  EXPECT_EQ(Translate("Add 2.5 **cats** to :name."), "Dans :name, **chats** : 2,5.");
  EXPECT_EQ(Translate("Add 7 cats to %d."), "Dans %d, chats : 7.");
  EXPECT_EQ(Translate("Add 3 cats"), "Ajoutez 3 cats [engine]") << "the number is spelt out";
  EXPECT_EQ(Translate("It\\'s the &file"), "C\\'est le &fichier");
  EXPECT_EQ(Translate("<p>It's the <i>file</i></p>"), "<p>C'est le <i>fichier</i></p>");
  EXPECT_EQ(Translate("Save"), "Sauve qui peut");
}

TEST_F(Memory, ServesSentencesOfALongerTextAndYieldsToAGlossary) {
  memory_.pairs = Store({{"Open the file.", "Ouvrez ce document !"}, {"one cat", "un matou"}});
  EXPECT_EQ(Translate("The cat.  Open the file."), "Le chat.  Ouvrez ce document ! [engine]");
  EXPECT_EQ(Translate("{n, plural, one {one cat}}"), "{n, plural, one {un matou}} [engine]");
  EXPECT_EQ(Translate("Open the file.", {{"file", "document"}}), "Ouvrez ce document !");
  EXPECT_EQ(Translate("Open the file.", {{"file", "doc"}}), "Ouvrir le doc. [engine]");
}

TEST_F(Memory, NeverGuessesBetweenNumbersOfTheSameDigits) {
  memory_.pairs = Store({{"Add 2 cats to 2", "Dans 2, 2 matous"}, {"1.1 of 11", "sur 11, 1.1"}});
  EXPECT_EQ(Translate("Add 7 cats to 7"), "Dans 7, 7 matous");
  EXPECT_TRUE(Contains(Translate("Add 7 cats to 3"), "[engine]"));
  EXPECT_TRUE(Contains(Translate("2.4 of 30"), "[engine]"));
}

TEST_F(Memory, ACorrectedSentenceWinsOverAStoredParagraph) {
  memory_.pairs = Store({{"Open. The cat.", "Ouvert. Le matou."}, {"Add. Salt.", "Du sel."}});
  memory_.corrections = Store({{"Open.", "Ouvrez."}});
  EXPECT_EQ(Translate("Open. The cat."), "Ouvrez. Le chat. [engine]");
  EXPECT_EQ(Translate("Add. Salt."), "Du sel.");
  memory_.corrections = Store({{"Open. The cat.", "Au chat !"}, {"Open.", "Ouvrez."}});
  EXPECT_EQ(Translate("Open. The cat."), "Au chat !");
}

TEST_F(Memory, CorrectionsWin) {
  memory_.pairs =
      Store({{"Open", "Ouvert"}, {"Open", "Ouvert"}, {"_Open", "_Ouvert"}, {"5 cats", "5 kotów"}});
  memory_.corrections = Store({{"Open", "Ouvrez"}, {"2 cats", "2 koty"}});
  EXPECT_EQ(Translate("Open"), "Ouvrez");
  EXPECT_EQ(Translate("_Open"), "_Ouvrez");
  EXPECT_EQ(Translate("5 cats"), "5 kotów");
  EXPECT_EQ(Translate("3 cats"), "3 koty");
}

TEST_F(Memory, ChangesANumberOnlyWithinItsPluralCategory) {
  processor_ = Trained("en", "ru");
  memory_.pairs = Store({{"Keep 5 days", "Хранить 5 дней"},
                         {"Keep 21 days", "Хранить 21 день"},
                         {"See page 1", "См. страницу 1"}});
  EXPECT_EQ(Translate("Keep 12 days"), "Хранить 12 дней");
  EXPECT_EQ(Translate("Keep 1,001 days"), "Хранить 1\u00A0001 день");
  EXPECT_TRUE(Contains(Translate("Keep 2 days"), "[engine]"));
  EXPECT_TRUE(Contains(Translate("Keep 5.5 days"), "[engine]"));
  EXPECT_EQ(Translate("See page 2"), "См. страницу 2");
}

TEST_F(Memory, GivesThePluralFormForACount) {
  processor_ = Trained("en", "ar");
  const auto form = [](const std::string& target, int32_t count) {
    return TextPair{"%n cat(s)", target, 0, 0, {"", count}};
  };
  memory_.pairs = Store({form("one", 1),
                         form("%n few", 5),
                         form("both", 2),
                         form("%n many", 11),
                         {"%d dogs", "%d hounds"},
                         {"Dogs: %d", "Hounds: %d"}});
  EXPECT_EQ(Translate("%n cat(s)"), "%n few");
  EXPECT_EQ(Translate("%n cat(s)", {}, {"", 2}), "both");
  EXPECT_EQ(Translate("{n} cat(s)", {}, {"", 2}), "both");
  EXPECT_EQ(Translate("{n} cat(s)", {}, {"", 99}), "{n} many");
  EXPECT_TRUE(Contains(Translate("%n cat(s)", {}, {"", 100}), "[engine]"));
  EXPECT_EQ(Translate("%d dogs", {}, {"", 7}), "%d hounds") << "taken as the ordinary plural";
  EXPECT_TRUE(Contains(Translate("%d dogs", {}, {"", 11}), "[engine]"));
  EXPECT_EQ(Translate("Dogs: %d", {}, {"", 11}), "Hounds: %d");
}

TEST_F(Memory, PrefersTheContextOfTheRequest) {
  std::vector<TextPair> pairs = {{"Open", "Ouvrir"}, {"Open", "Ouvert", 0, 0, {"Ticket\nstate"}}};
  for (int i = 0; i < 40; ++i)
    pairs.push_back({"Open", absl::StrCat("Mot", i % 20), 0, 0, {absl::StrCat("key", i)}});
  memory_.pairs = Store(pairs);
  const auto in = [&](const std::string& context) { return Translate("Open", {}, {context}); };
  EXPECT_EQ(in("key39"), "Mot19");
  EXPECT_EQ(in("state"), "Ouvert");
  EXPECT_EQ(in(""), "Ouvrir");
  EXPECT_EQ(in("unknown"), "Ouvrir");
  memory_.corrections = Store({{"Open", "En cours", 0, 0, {"Ticket\nstate"}}});
  EXPECT_EQ(in("Ticket\nstate"), "En cours");
  EXPECT_EQ(in(""), "Ouvrir") << "the corpus shows that this is another message";
  memory_.corrections = Store({{"Open", "Ouvrez", 0, 0, {"new"}}});
  EXPECT_EQ(in(""), "Ouvrez");
  EXPECT_EQ(in("key3"), "Mot3");
  memory_.corrections = Store({{"Open", "Ouvrez"}});
  EXPECT_EQ(in("key3"), "Mot3");
  memory_.pairs = Store({{"Open", "Ouvert", 0, 0, {"menu"}}});
  EXPECT_EQ(in("menu"), "Ouvrez") << "it can only have been meant for this pair";
}

TEST_F(Memory, AdaptsCaseAndFinalPunctuation) {
  memory_.pairs = Store({{"Add the cat", "Le matou va à Paris"},
                         {"Salt:", "Du sel :"},
                         {"salt!", "salez !"},
                         {"Press _now...", "_Vite…"},
                         {"us", "nous"},
                         {"5 mW", "5 mW"},
                         {"Paris now", "Paris vite"},
                         {"SAVE THE CAT", "LE CHAT EST À PARIS"},
                         {"Add salt, etc.", "Du sel, etc."}});
  EXPECT_EQ(Translate("Add The Cat"), "Le matou va à Paris");
  EXPECT_EQ(Translate("add the cat."), "le matou va à Paris.");
  EXPECT_EQ(Translate("ADD THE CAT"), "LE MATOU VA À PARIS");
  EXPECT_EQ(Translate("Save the cat"), "Le chat est à Paris");
  EXPECT_EQ(Translate("paris now"), "Paris vite");
  EXPECT_EQ(Translate("<b>Add the cat?</b>"), "<b>Le matou va à Paris ?</b>");
  EXPECT_EQ(Translate("Salt"), "Du sel");
  EXPECT_EQ(Translate("salt!"), "salez !") << "the very text wins";
  EXPECT_EQ(Translate("Press _now"), "_Vite");
  EXPECT_EQ(Translate("Add salt, etc.!"), "Du sel, etc. !");
  for (const char* other : {"US", "5 MW", "Add the CAT", "Add, the cat"})
    EXPECT_TRUE(Contains(Translate(other), "[engine]"));
}

TEST_F(Memory, EndsATranslationWithTheTargetsOwnMarks) {
  processor_ = Trained("en", "es");
  memory_.pairs = Store({{"Save it?", "¿Guardarlo?"}, {"Open it", "Abrirlo"}});
  EXPECT_EQ(Translate("Save it"), "Guardarlo");
  EXPECT_EQ(Translate("Open it?"), "¿Abrirlo?");
  processor_ = Trained("en", "ja");
  memory_.pairs = Store({{"Save it.", "保存します。"}});
  EXPECT_EQ(Translate("Save it"), "保存します");
  EXPECT_EQ(Translate("Save it!"), "保存します！");
}

}  // namespace

}  // namespace weft
