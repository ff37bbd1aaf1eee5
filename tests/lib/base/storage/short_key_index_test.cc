#include "base/storage/short_key_index.h"

#include "base/hash.h"
#include "tests/support/support.h"

namespace weft {
namespace {

TEST(ShortKeyIndex, AnswersAsAKeyIndexDoes) {
  for (const uint64_t size : {0, 1, 5000}) {
    std::vector<uint64_t> keys(size);
    for (uint64_t i = 0; i < size; ++i) keys[i] = Mix64(i % 4000);
    const KeyIndex whole(keys);
    const ShortKeyIndex index = Must(ShortKeyIndex::Load(SaveAndOpen(ShortKeyIndex(keys))));
    EXPECT_EQ(index.size(), size);
    for (uint64_t i = 0; i < 10'000; ++i) ASSERT_EQ(index.Find(Mix64(i)), whole.Find(Mix64(i)));
  }
}

}  // namespace

}  // namespace weft
