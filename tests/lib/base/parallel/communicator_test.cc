// Communicators, checkpoints and jobs.

#include "base/parallel/communicator.h"

#include <atomic>
#include <filesystem>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "base/parallel/checkpoints.h"
#include "base/parallel/jobs.h"
#include "base/parallel/map_in_order.h"
#include "tests/support/support.h"
#include "tests/support/thread_ranks.h"

namespace weft {
namespace {

TEST(Communicator, EachItemIsComputedOnceAndReachesEveryRank) {
  for (const int size : {1, 2, 5}) {
    for (const size_t count : {0, 1, 4, 11}) {
      std::atomic<size_t> calls = 0;
      RunAsRanks(size, [&](const Communicator& comm) {
        std::vector<std::vector<size_t>> items(count);
        comm.ForOwn(count, [&](size_t i, int) { ++calls, items[i].assign(i, i * i); });
        comm.AllGather(items);
        for (size_t i = 0; i < count; ++i) EXPECT_EQ(items[i], std::vector<size_t>(i, i * i));
        int rank = comm.rank();
        comm.Broadcast(rank);
        EXPECT_EQ(rank, 0);
      });
      EXPECT_EQ(calls, count);
    }
  }
}

TEST(Communicator, MapsManyItemsInOrder) {
  RunAsRanks(3, [](const Communicator& comm) {
    std::vector<size_t> taken;
    MapInOrder(
        comm, 9000, [](size_t i, int) { return std::vector<size_t>{i}; },
        [&](size_t i, absl::Span<const size_t> result) {
          taken.push_back(result[0] == i ? i : 0);
        });
    std::vector<size_t> expected(9000);
    std::iota(expected.begin(), expected.end(), 0);
    EXPECT_TRUE(taken == expected);
  });
}

struct KeptNumber {
  void Save(const PartWriter& part) const { part.PutValue("value", value); }
  static absl::StatusOr<KeptNumber> Load(const PartReader& part) {
    WEFT_ASSIGN_OR_RETURN(const auto value, part.GetValue<int64_t>("value"));
    return KeptNumber{value};
  }

  int64_t value;
};

int64_t FindNumber(const Checkpoints& checkpoints, const char* name) {
  const std::optional<PartReader> part = checkpoints.Find(name);
  return part ? Must(KeptNumber::Load(*part)).value : -1;
}

auto NumberFiller(int64_t value) {
  return [value](const PartWriter& part) { KeptNumber{value}.Save(part); };
}

TEST(Checkpoints, KeepTheLatestOfEachNameAndScope) {
  const TempDir folder;
  const Checkpoints all(folder.Path(), 3600);
  ASSERT_OK(all.Scope("a").Save("x", NumberFiller(1)));
  ASSERT_OK(all.Scope("a").Save("x", NumberFiller(2)));
  ASSERT_OK(all.Scope("a").SaveIfDue("x", NumberFiller(3)));
  ASSERT_OK(all.Scope("ab").Save("x", NumberFiller(4)));
  EXPECT_EQ(FindNumber(all.Scope("a"), "x"), 2);
  EXPECT_EQ(FindNumber(all, "x"), -1);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.Path()), {}), 2);
  all.Scope("a").Clear();
  EXPECT_EQ(FindNumber(all.Scope("a"), "x"), -1);
  EXPECT_EQ(FindNumber(all.Scope("ab"), "x"), 4);
}

TEST(Checkpoints, ADamagedOneIsPassedOver) {
  const TempDir folder;
  const Checkpoints all(folder.Path(), 0);
  ASSERT_OK(all.SaveIfDue("x", NumberFiller(7)));
  ASSERT_EQ(FindNumber(all, "x"), 7);
  const std::filesystem::path file = *std::filesystem::directory_iterator(folder.Path());
  std::string bytes = ReadBytes(file);
  ++bytes[0];
  folder.Write(file.filename(), bytes);
  EXPECT_EQ(FindNumber(all, "x"), -1);
}

// Job i gives 100 i plus the number of ranks that have worked on it.
std::vector<int64_t> RunCountingJobs(size_t count, const Communicator& comm,
                                     const Checkpoints& checkpoints, std::atomic<int>& trained) {
  std::vector<std::optional<KeptNumber>> results(count);
  std::vector<Job> jobs;
  for (size_t i = 0; i < count; ++i) {
    const auto train = [i, &trained](const Communicator& group, const Checkpoints&) {
      int64_t members = 1;
      group.AllReduce({&members, 1});
      trained += group.is_root() ? 1 : 0;
      return KeptNumber{100 * static_cast<int64_t>(i) + members};
    };
    jobs.push_back(MakeJob(absl::StrCat("job-", i), results[i], train, KeptNumber::Load));
  }
  EXPECT_OK(RunJobs(jobs, comm, checkpoints));
  std::vector<int64_t> values;
  values.reserve(count);
  for (const auto& result : results) values.push_back(result ? result->value : -1);
  return values;
}

TEST(Jobs, RanksGoToDifferentJobsFirstAndFinishedOnesAreNotRunAgain) {
  const std::vector<std::pair<int, std::vector<int64_t>>> cases = {
      {1, {1, 101}}, {2, {1, 101, 201}}, {3, {3}}, {5, {3, 102}}};
  for (const auto& one : cases) {
    const TempDir folder;
    std::atomic<int> trained = 0;
    for (int run = 0; run < 2; ++run) {
      RunAsRanks(one.first, [&](const Communicator& comm) {
        EXPECT_EQ(RunCountingJobs(one.second.size(), comm, Checkpoints(folder.Path(), 0), trained),
                  one.second);
      });
      EXPECT_EQ(trained, static_cast<int>(one.second.size()));
    }
  }
}

}  // namespace
}  // namespace weft
