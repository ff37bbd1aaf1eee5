#include "align/new_pairs.h"

#include <string>
#include <vector>

#include "align/taught_words.h"
#include "align/training.h"
#include "tests/support/support.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

class NewPairs : public testing::Test {
 protected:
  CorpusLinks Align(const ParallelCorpus& pairs) const {
    return AlignNewPairs(aligner_, corpus_.source.words, corpus_.target.words, pairs);
  }
  std::string LinksOf(const std::string& source, const std::string& target) const {
    return FormatLinks(Align({MakeCorpus({source}), MakeCorpus({target})})[0]);
  }
  TaughtWords Learn(const std::vector<std::string>& sources,
                    const std::vector<std::string>& targets) const {
    const ParallelCorpus pairs = {MakeCorpus(sources), MakeCorpus(targets)};
    return Must(TaughtWords::Load(SaveAndOpen(TaughtWords::Learn(
        pairs, Align(pairs), aligner_, corpus_.source.words, corpus_.target.words))));
  }

  const ParallelCorpus corpus_ = MakeToyText(500, 1).ToCorpus();
  const WordAligner aligner_ = Must(TrainAligner(corpus_, {})).aligner;
};

TEST_F(NewPairs, LinkNewWordsAndNewTranslationsOfKnownOnes) {
  for (const std::string noun : {"cat", "otter"}) {
    for (const std::string translation : {"matou", "bateau"}) {
      EXPECT_EQ(
          LinksOf("the " + noun + " sees a house .", "le " + translation + " voit une maison ."),
          "0-0 1-1 2-2 3-3 4-4 5-5");
    }
  }
}

TEST_F(NewPairs, LinkACompoundToAllItsParts) {
  EXPECT_EQ(LinksOf("the girl sees a house boat .", "la fille voit un bateaumaison ."),
            "0-0 1-1 2-2 3-3 4-4 5-4 6-5");
}

TEST_F(NewPairs, LinkNewWordsByTheirSpelling) {
  EXPECT_EQ(
      LinksOf("the electric guitar sees a house .", "la guitare électrique voit une maison ."),
      "0-0 1-2 2-1 3-3 4-4 5-5 6-6");
}

TEST_F(NewPairs, TeachTheNewerOfTwoTranslationsFirst) {
  const TaughtWords words = Learn({"the cat sees a house .", "the cat likes a cow ."},
                                  {"le matou voit une maison .", "le minet aime une vache ."});
  const auto translations = words.Translations(words.FindSource("cat"));
  ASSERT_EQ(translations.size(), 2);
  EXPECT_EQ(words.target_words().Word(translations[0].target), "matou");
  EXPECT_GT(translations[0].count, translations[1].count);
  EXPECT_TRUE(words.Translations(words.FindSource("dog")).empty());
}

TEST_F(NewPairs, ALoneChangeIsMoreOfATermThanOneOfMany) {
  const auto as_term = [&](const std::string& target) {
    const TaughtWords words = Learn({"the cat sees a house ."}, {target});
    return words.Translations(words.FindSource("cat"))[0].as_term;
  };
  EXPECT_GT(as_term("le matou voit une maison ."), 1.5 * as_term("le matou voit une cabane ."));
}

}  // namespace
}  // namespace weft
