#include "corpus/corpus_links.h"

#include "tests/support/support.h"

namespace weft {
namespace {

TEST(CorpusLinks, ComeBackFromAPartWholeOrFromTheStart) {
  const std::vector<Links> pairs = {{{0, 1}, {2, 0}}, {}, {{127, 128}, {70'000, 3}}, {}};
  const PartReader part = SaveAndOpen(CorpusLinks(pairs));
  const CorpusLinks all = Must(CorpusLinks::Load(part));
  ASSERT_EQ(all.size(), pairs.size());
  for (size_t i = 0; i < pairs.size(); ++i)
    EXPECT_TRUE(all[i] == absl::MakeConstSpan(pairs[i])) << i;
  EXPECT_EQ(Must(CorpusLinks::Load(part, 1)).size(), 1U);
}

}  // namespace

}  // namespace weft
