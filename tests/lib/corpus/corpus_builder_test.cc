#include "corpus/corpus_builder.h"

#include "tests/support/support.h"

namespace weft {
namespace {

TEST(ReadTokenizedCorpus, KeepsEmptyLinesAndTreatsMarkersAsWords) {
  const TempDir folder;
  const Corpus corpus =
      Must(ReadTokenizedCorpus(folder.Write("t", "<s> a  a\n\n<unk> \\data\\\n")));
  ASSERT_EQ(corpus.sentences.size(), 3);
  EXPECT_EQ(corpus.sentences.words(), (std::vector<WordId>{3, 4, 4, 5, 6}));
  EXPECT_TRUE(corpus.sentences[1].empty());
  EXPECT_TRUE(FailsWith(ReadTokenizedCorpus(folder.Write("lm", "\n\\data\\\r\nngram 1=3\n")),
                        {"lm", "ARPA"}));
}

}  // namespace
}  // namespace weft
