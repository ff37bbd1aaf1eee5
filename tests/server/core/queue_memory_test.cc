#include "server/core/queue_memory.h"

#include "tests/support/support.h"

namespace weft {
namespace {

TEST(QueueMemory, SharesAreBoundedAndGivenBack) {
  QueueMemory memory({"max-queue-bytes", "", 100});
  auto first = memory.NewShare();
  const auto second = memory.NewShare();
  EXPECT_FALSE(IsOverload(first->Resize(101)));
  EXPECT_TRUE(FailsWith(first->Resize(101), {"max-queue-bytes is 100"}));
  ASSERT_OK(first->Resize(60));
  EXPECT_TRUE(IsOverload(second->Resize(60)));
  EXPECT_EQ(memory.used(), 60);
  first.reset();
  EXPECT_OK(second->Resize(100));
}

TEST(QueueMemory, OnlyOneResponseGrowsPastTheLimit) {
  QueueMemory memory({"max-queue-bytes", "", 100});
  const auto large = memory.NewShare();
  const auto other = memory.NewShare();
  ASSERT_OK(other->Grow(40));
  EXPECT_OK(large->Grow(500));
  EXPECT_TRUE(IsOverload(other->Grow(1)));
  large->Set(10);
  EXPECT_OK(other->Grow(1));
}

}  // namespace

}  // namespace weft
