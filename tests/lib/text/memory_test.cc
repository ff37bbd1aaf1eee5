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
  std::string Translate(const std::string& text, const std::vector<Term>& terms = {}) const {
    const Recaller recaller(processor_, memory_, [](const Texts& source, const Texts& target) {
      Links links;
      for (int i = 0; i < static_cast<int>(std::min(source.size(), target.size())); ++i)
        links.push_back({i, i});
      return links;
    });
    const PreparedText prepared = processor_.Prepare(text, terms);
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
  const TextProcessor processor_ = Trained("en", "fr", SmallCorpus());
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
  EXPECT_EQ(Translate("open"), "ouvrir [engine]");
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

}  // namespace

}  // namespace weft
