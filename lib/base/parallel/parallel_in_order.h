#ifndef WEFT_BASE_PARALLEL_PARALLEL_IN_ORDER_H_
#define WEFT_BASE_PARALLEL_PARALLEL_IN_ORDER_H_

#include <algorithm>
#include <condition_variable>
#include <cstddef>
#include <mutex>

#include "base/parallel/threads.h"

namespace weft {

// Cuts [0, count) into ranges of `step`, and calls produce(begin, end, worker) on them in parallel.
// consume(result) gets the results one at a time and in order; each worker holds only one.
template <typename Produce, typename Consume>
void ParallelInOrder(size_t count, size_t step, int threads, Produce produce, Consume consume) {
  std::mutex mutex;
  std::condition_variable changed;
  size_t turn = 0;
  ParallelFor((count + step - 1) / step, threads, [&](size_t range, int worker) {
    auto result = produce(range * step, std::min(count, (range + 1) * step), worker);
    std::unique_lock lock(mutex);
    changed.wait(lock, [&] { return turn == range; });
    consume(result);
    ++turn;
    changed.notify_all();
  });
}

}  // namespace weft

#endif  // WEFT_BASE_PARALLEL_PARALLEL_IN_ORDER_H_
