#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <list>
#include <numeric>
#include <thread>

#include "absl/strings/str_cat.h"
#include "base/memory/buffer.h"
#include "base/memory/huge_vector.h"
#include "base/memory/memory_budget.h"
#include "base/memory/record_sorter.h"
#include "base/memory/spool.h"
#include "base/random.h"
#include "tests/support/support.h"

namespace weft {
namespace {

struct KeyedNumber {
  uint64_t key = 0;
  uint64_t number = 0;

  uint64_t Key() const { return key; }
  bool operator<(const KeyedNumber& other) const {
    return std::pair(key, number) < std::pair(other.key, other.number);
  }
  bool operator==(const KeyedNumber& other) const {
    return key == other.key && number == other.number;
  }
};

std::vector<KeyedNumber> SortedByRecordSorter(const std::vector<KeyedNumber>& records,
                                              int threads) {
  RecordSorter<KeyedNumber> sorter(threads);
  ParallelFor(records.size(), threads,
              [&](size_t i, int worker) { sorter.Add(worker, records[i]); });
  EXPECT_EQ(sorter.size(), records.size());
  std::vector<KeyedNumber> all;
  sorter.Merge([](absl::Span<const KeyedNumber> sorted, int) { return sorted; },
               [&](absl::Span<const KeyedNumber> sorted) {
                 all.insert(all.end(), sorted.begin(), sorted.end());
               });
  return all;
}

// Half of them share three keys, among which are the least and the greatest.
std::vector<KeyedNumber> SkewedRecords(size_t count) {
  Random random(count);
  std::vector<KeyedNumber> records(count);
  for (KeyedNumber& record : records) {
    record = {random.Below(2) == 0 ? random.Next() : random.Below(3) - 1, random.Below(1000)};
  }
  return records;
}

TEST(RecordSorter, AgreesWithAPlainSort) {
  for (const size_t count : {0, 1, 300, 20000}) {
    std::vector<KeyedNumber> records = SkewedRecords(count);
    const std::vector<KeyedNumber> sorted = SortedByRecordSorter(records, 3);
    std::sort(records.begin(), records.end());
    EXPECT_TRUE(sorted == records) << count;
  }
}

TEST(Spool, GivesBackWhatWentInAndLeavesNoFile) {
  const TempDir folder;
  for (const size_t pieces : {0, 10, 100'000}) {
    Spool spool(folder.Path());
    std::string expected;
    for (size_t i = 0; i < pieces; ++i) {
      spool.Append(absl::StrCat(i, ", and after that, and after that, and then "));
      absl::StrAppend(&expected, i, ", and after that, and after that, and then ");
    }
    ASSERT_OK(spool.Close());
    EXPECT_TRUE(spool.bytes() == expected);
    spool.NoteReadTo(spool.bytes().end());
    EXPECT_TRUE(spool.bytes() == expected);
    EXPECT_TRUE(std::filesystem::is_empty(folder.Path()));
  }
}

TEST(Spool, NamesAFolderThatItCannotUse) {
  const TempDir folder;
  Spool spool(folder.Path("absent"));
  spool.Append(std::string(2 << 20, 'a'));
  EXPECT_TRUE(FailsWith(spool.Close(), {"cannot spill", folder.Path("absent")}));
  EXPECT_EQ(SpillFolderFor(folder.Path("absent/model/")) / "", folder.Path());
}

TEST(ParseByteSize, TakesAUnit) {
  EXPECT_EQ(Must(ParseByteSize("1.5g")), 3U << 29);
  EXPECT_EQ(Must(ParseByteSize("500M")), 500U << 20);
  for (const char* bad : {"", "G", "2", "-1G", "0M", "nanG", "1e30T", "2X"}) {
    EXPECT_TRUE(FailsWith(ParseByteSize(bad), {"such as 500M"})) << bad;
  }
}

// Each runs in a new process, as a budget counts all of a process' memory.
class MemoryBudgetDeathTest : public testing::Test {
 protected:
  void SetUp() override {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    GTEST_SKIP() << "skipped: a sanitizer's own memory hides the program's";
#endif
    GTEST_FLAG_SET(death_test_style, "threadsafe");
  }

  static std::unique_ptr<MemoryBudget> Start(uint64_t bytes) {
    auto budget =
        Must(MemoryBudget::Start({bytes, testing::TempDir(), [](absl::string_view message) {
                                    std::fputs(std::string(message).c_str(), stderr);
                                    std::_Exit(1);
                                  }}));
    MemoryBudget::BeginStage("Testing");
    return budget;
  }
};

TEST_F(MemoryBudgetDeathTest, RunsThatSpillAreMerged) {
  const auto sort = [] {
    std::vector<KeyedNumber> records = SkewedRecords(150'000);
    const auto budget = Start(1 << 20);
    const std::vector<KeyedNumber> sorted = SortedByRecordSorter(records, 2);
    std::sort(records.begin(), records.end());
    if (sorted != records) std::_Exit(2);
    // How much stays in memory depends on how the threads share the records.
    std::_Exit(budget->peak_spilled_bytes() > (1 << 20) ? 0 : 3);
  };
  EXPECT_EXIT(sort(), testing::ExitedWithCode(0), "");
}

TEST_F(MemoryBudgetDeathTest, ATableThatMustStayAndCannotIsRefusedBeforeItIsMade) {
  const auto allocate = [] {
    const auto budget = Start(100 << 20);
    return HugeVector<char>(200 << 20).size();
  };
  EXPECT_EXIT(allocate(), testing::ExitedWithCode(1),
              "Testing: needs --memory of at least 2[5-9].M, not 100M");
}

TEST_F(MemoryBudgetDeathTest, SoAreTooManySmallBlocks) {
  const auto allocate = [] {
    const auto budget = Start(64 << 20);
    const std::list<std::string> blocks(20000, std::string(4000, 'a'));
    std::this_thread::sleep_for(std::chrono::seconds(30));
    return blocks.size();
  };
  EXPECT_EXIT(allocate(), testing::ExitedWithCode(1), "Testing: needs --memory of at least");
}

}  // namespace
}  // namespace weft
