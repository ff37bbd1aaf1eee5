#ifndef WEFT_BASE_PARALLEL_MAP_IN_ORDER_H_
#define WEFT_BASE_PARALLEL_MAP_IN_ORDER_H_

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <vector>

#include "base/parallel/communicator.h"
#include "base/parallel/threads.h"

namespace weft {

// Calls produce(item, worker) for each item in [0, count) in parallel, and consume(item, result)
// for one after the other, in order. A worker takes `step` items at a time, and holds only their
// results.
template <typename Produce, typename Consume>
void MapInOrder(size_t count, size_t step, int threads, Produce produce, Consume consume) {
  std::mutex mutex;
  std::condition_variable changed;
  size_t turn = 0;
  ParallelFor((count + step - 1) / step, threads, [&](size_t task, int worker) {
    std::vector<decltype(produce(task, worker))> results;
    const size_t first = task * step;
    results.reserve(std::min(step, count - first));
    for (size_t i = first; i < std::min(count, first + step); ++i)
      results.push_back(produce(i, worker));
    std::unique_lock lock(mutex);
    changed.wait(lock, [&] { return turn == task; });
    for (size_t i = 0; i < results.size(); ++i) consume(first + i, results[i]);
    ++turn;
    changed.notify_all();
  });
}

// The same over ranks, for small items: each produces its own, and all consume every result, which
// is a vector of plain data. Collective.
template <typename Produce, typename Consume>
void MapInOrder(const Communicator& comm, size_t count, Produce produce, Consume consume) {
  const size_t at_once = size_t{1024} * comm.size();
  for (size_t first = 0; first < count; first += at_once) {
    std::vector<decltype(produce(first, 0))> results(std::min(at_once, count - first));
    comm.ForOwn(results.size(),
                [&](size_t i, int worker) { results[i] = produce(first + i, worker); });
    comm.AllGather(results);
    for (size_t i = 0; i < results.size(); ++i) consume(first + i, results[i]);
  }
}

}  // namespace weft

#endif  // WEFT_BASE_PARALLEL_MAP_IN_ORDER_H_
