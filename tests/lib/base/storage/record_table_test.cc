#include "base/storage/record_table.h"

#include "base/random.h"
#include "tests/support/support.h"

namespace weft {
namespace {

TEST(RecordTable, GivesBackRecordsOfAnyLengthAndNoOthers) {
  for (const size_t count : {0, 1, 2000}) {
    Random random(count);
    std::vector<std::vector<uint8_t>> records(count);
    RecordTable::Builder builder;
    for (size_t i = 0; i < count; ++i) {
      builder.Begin(Mix64(i + 1));
      for (size_t left = 1 + random.Below(i % 100 == 0 ? 20'000 : 200); left > 0; --left)
        builder.Append(&records[i].emplace_back(random.Next()), 1);
    }
    const RecordTable table = Must(RecordTable::Load(SaveAndOpen(std::move(builder).Build())));
    for (size_t i = 0; i < count; ++i)
      EXPECT_TRUE(table.Find(Mix64(i + 1)) == absl::MakeConstSpan(records[i])) << i;
    for (size_t i = count; i < count + 1000; ++i) EXPECT_TRUE(table.Find(Mix64(i + 1)).empty());
  }
}

}  // namespace

}  // namespace weft
