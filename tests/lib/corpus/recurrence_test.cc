#include "corpus/recurrence.h"

#include "tests/support/support.h"

namespace weft {
namespace {

TEST(Recurrence, ReachesAsFarAsTheLengthAtWhichTheTextRepeats) {
  // Pairs of sentences that share only their first `shared` words.
  const auto text = [](WordId shared) {
    Sentences sentences;
    for (WordId i = 0; i < 20; ++i) {
      std::vector<WordId> words(6);
      for (WordId j = 0; j < 6; ++j) words[j] = j < shared ? 1000 + i / 2 * 6 + j : 10 + i * 6 + j;
      sentences.Add(words);
    }
    return sentences;
  };
  EXPECT_EQ(LongestRecurringLength(text(0), 5), 2);
  EXPECT_EQ(LongestRecurringLength(text(4), 5), 4);
  EXPECT_EQ(LongestRecurringLength(text(6), 5), 5);
}

}  // namespace

}  // namespace weft
