#include "base/parallel/threads.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <thread>
#include <vector>

#include "base/machine.h"

namespace weft {

int AvailableCores() {
  cpu_set_t cores;
  const int count = sched_getaffinity(0, sizeof cores, &cores) == 0
                        ? CPU_COUNT(&cores)
                        : static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
  return std::min(count, ReadContainerLimits().cores.value_or(count));
}

void RunWorkers(int threads, absl::FunctionRef<void(int)> body) {
  std::vector<std::thread> others;
  for (int worker = 1; worker < threads; ++worker) others.emplace_back(body, worker);
  body(0);
  for (std::thread& other : others) other.join();
}

void ParallelFor(size_t count, int threads, absl::FunctionRef<void(size_t, int)> body) {
  std::atomic<size_t> next = 0;
  RunWorkers(static_cast<int>(std::min<size_t>(threads, count)), [&](int worker) {
    for (size_t item = next++; item < count; item = next++) body(item, worker);
  });
}

absl::Status ParallelTry(size_t count, int threads,
                         absl::FunctionRef<absl::Status(size_t, int)> body) {
  std::mutex mutex;
  std::atomic<size_t> failed_item = count;
  absl::Status failure;
  ParallelFor(count, threads, [&](size_t item, int worker) {
    if (item > failed_item) return;
    absl::Status status = body(item, worker);
    if (status.ok()) return;
    const std::lock_guard lock(mutex);
    if (item < failed_item) {
      failed_item = item;
      failure = std::move(status);
    }
  });
  return failure;
}

}  // namespace weft
