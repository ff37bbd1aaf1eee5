#include "engines/combined/lessons/lessons.h"

#include <cmath>

#include "tests/support/support.h"

namespace weft {
namespace {

TEST(JointWords, KeepTheModelsIdsAndNumberNewWordsAfterThem) {
  const Vocabulary known = MakeCorpus({"a b c"}).words;
  const Vocabulary taught = MakeCorpus({"x c y"}).words;
  const JointWords joint(known, taught);
  EXPECT_EQ(joint.size(), known.size() + 2);
  EXPECT_EQ(joint.OfTaught(taught.Find("c")), known.Find("c"));
  const WordId y = joint.OfTaught(taught.Find("y"));
  EXPECT_EQ(y, known.size() + 1);
  EXPECT_EQ(joint.Word(y), "y");
  EXPECT_EQ(joint.ToKnown(y), kUnknownWord);
}

class TaughtText : public testing::Test {
 protected:
  // "rare" is rare in the corpus, and every other word is common.
  TaughtNgrams Learn(float bulk = 1) const {
    const auto probability = [&](WordSpan ngram) {
      return ngram.back() == text_.words.Find("rare") ? 1e-6F : 0.1F;
    };
    return Must(
        TaughtNgrams::Load(SaveAndOpen(TaughtNgrams::Learn(text_.sentences, bulk, probability))));
  }
  TaughtNgrams::Values Count(const TaughtNgrams& ngrams,
                             const std::vector<std::string>& words) const {
    TaughtNgrams::State state = 0;
    return ngrams.Count(text_.words.FindAll(words), state);
  }

  const Corpus text_ = MakeCorpus({"a b c d e", "a rare b c"});
};

TEST_F(TaughtText, AWordGainsAsMuchAsTheCorpusLacksIt) {
  const TaughtNgrams ngrams = Learn();
  EXPECT_GT(Count(ngrams, {"rare"})[0], 5);
  EXPECT_LT(Count(ngrams, {"a"})[0], 0.01);
  EXPECT_EQ(Count(ngrams, {"absent"})[0], 0);
}

TEST_F(TaughtText, AnNgramGainsOnlyInItsOwnOrderAndLessWhileCorrectionsAreFew) {
  // "b" was followed twice by one word, and the shorter history counts as three words.
  EXPECT_NEAR(Count(Learn(), {"b", "c"})[1], std::log1p(2 / (3 * 0.1)), 0.01);
  EXPECT_EQ(Count(Learn(), {"c", "b"})[1], 0);
  EXPECT_LT(Count(Learn(0.01F), {"b", "c"})[1], 0.1);
  EXPECT_EQ(Count(Learn(), {"a", "b", "c", "d", "e"})[kTaughtOrder], 2);
}

TEST_F(TaughtText, TheValuesDoNotDependOnWhereASentenceIsCut) {
  const TaughtNgrams ngrams = Learn();
  const std::vector<WordId> ids = text_.words.FindAll({"a", "rare", "b", "c", "d", "e", "x", "a"});
  const WordSpan words = ids;
  TaughtNgrams::State state = ngrams.BeginState();
  const TaughtNgrams::Values whole = ngrams.Count(words, state);
  for (size_t cut = 0; cut < words.size(); ++cut) {
    state = ngrams.BeginState();
    const TaughtNgrams::Values first = ngrams.Count(words.first(cut), state);
    // The search then takes the values that the rest has by itself.
    if (!ngrams.Continues(state, words[cut])) state = 0;
    const TaughtNgrams::Values rest = ngrams.Count(words.subspan(cut), state);
    for (size_t i = 0; i < whole.size(); ++i)
      EXPECT_NEAR(first[i] + rest[i], whole[i], 1e-4) << cut;
  }
}

}  // namespace
}  // namespace weft
