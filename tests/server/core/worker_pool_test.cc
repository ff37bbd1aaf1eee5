#include "server/core/worker_pool.h"

#include <atomic>
#include <future>
#include <string>

#include "tests/support/support.h"

namespace weft {
namespace {

WorkerPool::Job MakeJob(const void* caller, size_t pieces, std::function<absl::Status(size_t)> run,
                        std::function<void(absl::Status)> done = nullptr) {
  WorkerPool::Job job;
  job.caller = caller;
  job.pieces = pieces;
  job.run = std::move(run);
  job.done = done ? std::move(done) : [](const absl::Status&) {};
  return job;
}

absl::Status DoNothing(size_t /*piece*/) { return absl::OkStatus(); }

// Keeps one worker busy for as long as it lives.
class Blocker {
 public:
  explicit Blocker(WorkerPool& pool) {
    const auto started = std::make_shared<std::promise<void>>();
    auto running = started->get_future();
    EXPECT_OK(pool.Submit(MakeJob(this, 1, [started, go = go_.get_future().share()](size_t) {
      started->set_value();
      go.wait();
      return absl::OkStatus();
    })));
    running.wait();
  }
  ~Blocker() { go_.set_value(); }

 private:
  std::promise<void> go_;
};

TEST(WorkerPool, CallersTakeTurnsHoweverManyJobsTheyHave) {
  std::string order;
  const auto note = [&](char letter) {
    return [&order, letter](size_t) {
      order += letter;
      return absl::OkStatus();
    };
  };
  {
    const char callers[3] = {};
    WorkerPool pool(1, Limits());
    const Blocker blocker(pool);
    ASSERT_OK(pool.Submit(MakeJob(&callers[0], 3, note('a'))));
    ASSERT_OK(pool.Submit(MakeJob(&callers[0], 2, note('A'))));
    ASSERT_OK(pool.Submit(MakeJob(&callers[1], 1, note('b'))));
    ASSERT_OK(pool.Submit(MakeJob(&callers[2], 2, note('c'))));
    EXPECT_EQ(pool.load().waiting, 3);
    EXPECT_EQ(pool.load().busy, 1);
  }
  EXPECT_EQ(order, "abcacaAA");
}

TEST(WorkerPool, OneJobUsesEveryThread) {
  std::atomic<int> arrived = 0;
  WorkerPool pool(4, Limits());
  // No piece can end until all four run at once.
  ASSERT_OK(pool.Submit(MakeJob(&pool, 4, [&](size_t) {
    ++arrived;
    while (arrived < 4) std::this_thread::yield();
    return absl::OkStatus();
  })));
  while (arrived < 4) std::this_thread::yield();
}

TEST(WorkerPool, AFullQueueRefusesOnlyNewCallers) {
  Limits limits;
  limits.queue.value = 2;
  const char callers[3] = {};
  WorkerPool pool(1, limits);
  const Blocker blocker(pool);
  EXPECT_OK(pool.Submit(MakeJob(&callers[0], 1, DoNothing)));
  EXPECT_OK(pool.Submit(MakeJob(&callers[1], 1, DoNothing)));
  const absl::Status refused = pool.Submit(MakeJob(&callers[2], 1, DoNothing));
  EXPECT_TRUE(absl::IsResourceExhausted(refused));
  EXPECT_TRUE(FailsWith(refused, {"overloaded", "max-queue is 2"}));
  EXPECT_OK(pool.Submit(MakeJob(&callers[0], 1, DoNothing)));
  WorkerPool::Job later = MakeJob(&callers[2], 1, DoNothing);
  later.admitted = true;
  EXPECT_OK(pool.Submit(later));
}

TEST(WorkerPool, AFailureDropsThePiecesNotYetStarted) {
  size_t runs = 0;
  std::vector<absl::Status> results;
  {
    WorkerPool pool(1, Limits());
    const auto run = [&](size_t piece) {
      ++runs;
      return piece == 2 ? absl::CancelledError("gone") : absl::OkStatus();
    };
    ASSERT_OK(pool.Submit(
        MakeJob(&pool, 1000, run, [&](const absl::Status& status) { results.push_back(status); })));
  }
  EXPECT_EQ(runs, 3);
  EXPECT_EQ(results, std::vector{absl::CancelledError("gone")});
}

TEST(WorkerPool, EachJobEndsOnceAndAfterItsPieces) {
  struct Record {
    std::vector<int> runs;  // Plain, so that TSan checks that `done` sees them.
    size_t failing = SIZE_MAX;
    int endings = 0;
  };
  std::vector<Record> records(600);
  const char callers[7] = {};
  {
    WorkerPool pool(4, Limits());
    const auto submit = [&](size_t from) {
      for (size_t i = from; i < records.size(); i += 3) {
        Record& record = records[i];
        record.runs.resize(1 + i % 11);
        if (i % 4 == 0) record.failing = i % record.runs.size();
        const auto run = [&record](size_t piece) {
          ++record.runs[piece];
          return piece == record.failing ? absl::AbortedError("") : absl::OkStatus();
        };
        const auto done = [&record](const absl::Status& status) {
          ++record.endings;
          EXPECT_EQ(status.ok(), record.failing == SIZE_MAX);
          for (size_t piece = 0; piece < record.runs.size(); ++piece) {
            EXPECT_LE(record.runs[piece], 1);
            EXPECT_TRUE(piece > record.failing || record.runs[piece] == 1);
          }
        };
        EXPECT_OK(pool.Submit(MakeJob(&callers[i % 7], record.runs.size(), run, done)));
      }
    };
    std::thread submitters[] = {std::thread(submit, 0), std::thread(submit, 1),
                                std::thread(submit, 2)};
    for (std::thread& submitter : submitters) submitter.join();
  }
  for (const Record& record : records) EXPECT_EQ(record.endings, 1);
}

}  // namespace
}  // namespace weft
