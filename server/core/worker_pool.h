#ifndef WEFT_SERVER_CORE_WORKER_POOL_H_
#define WEFT_SERVER_CORE_WORKER_POOL_H_

#include <condition_variable>
#include <cstddef>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "server/core/limits.h"

namespace weft {

// A fixed number of threads behind a bounded queue. Callers take turns, a piece at a time, so a
// long batch delays a short call by one piece, and uses every thread when it is alone. Thread-safe.
class WorkerPool {
 public:
  struct Job {
    // Jobs of one caller start in order, and share one turn. Only compared.
    const void* caller = nullptr;
    // The caller has had a job accepted before: max-queue does not apply.
    bool admitted = false;
    size_t pieces = 1;  // At least one.
    // Runs on several threads at once. After a failure, pieces not yet started are dropped.
    std::function<absl::Status(size_t piece)> run;
    // Called once, when no piece is running any more, with the first failure.
    std::function<void(absl::Status)> done;
  };

  struct Load {
    size_t waiting = 0;  // Callers with a piece not yet started.
    size_t busy = 0;     // Threads.
  };

  WorkerPool(int threads, const Limits& limits);
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;

  // Finishes the jobs that were accepted.
  ~WorkerPool();

  // Never waits. If the queue is full, gives RESOURCE_EXHAUSTED and does not call `done`.
  absl::Status Submit(Job job);

  Load load() const;

 private:
  struct Progress {
    Job job;
    size_t started = 0;
    size_t running = 0;
    absl::Status status;
  };

  void Work();
  std::shared_ptr<Progress> TakeTurn(size_t& piece);

  const Limits limits_;
  mutable std::mutex mutex_;
  std::condition_variable wake_;
  // Each caller in `turns_` has jobs in `waiting_`, and each of those has a piece not yet started.
  std::deque<const void*> turns_;
  absl::flat_hash_map<const void*, std::deque<std::shared_ptr<Progress>>> waiting_;
  size_t busy_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace weft

#endif  // WEFT_SERVER_CORE_WORKER_POOL_H_
