#include "server/core/worker_pool.h"

#include <algorithm>
#include <utility>

#include "base/status.h"

namespace weft {

WorkerPool::WorkerPool(int threads, const Limits& limits) : limits_(limits) {
  threads_.reserve(threads);
  for (int i = 0; i < threads; ++i) threads_.emplace_back([this] { Work(); });
}

WorkerPool::~WorkerPool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

absl::Status WorkerPool::Submit(Job job) {
  const size_t threads_to_wake = std::min(job.pieces, threads_.size());
  {
    const std::lock_guard lock(mutex_);
    const bool new_caller = !waiting_.contains(job.caller);
    if (new_caller && !job.admitted) {
      WEFT_RETURN_IF_ERROR(
          limits_.queue.CheckLoad("the number of waiting calls", turns_.size() + 1));
    }
    if (new_caller) turns_.push_back(job.caller);
    auto& jobs = waiting_[job.caller];
    jobs.push_back(std::make_shared<Progress>());
    jobs.back()->job = std::move(job);
  }
  for (size_t i = 0; i < threads_to_wake; ++i) wake_.notify_one();
  return absl::OkStatus();
}

WorkerPool::Load WorkerPool::load() const {
  const std::lock_guard lock(mutex_);
  return {turns_.size(), busy_};
}

std::shared_ptr<WorkerPool::Progress> WorkerPool::TakeTurn(size_t& piece) {
  const void* caller = turns_.front();
  turns_.pop_front();
  auto& jobs = waiting_[caller];
  std::shared_ptr<Progress> progress = jobs.front();
  piece = progress->started;
  // A failed job spends this turn on giving up the rest.
  progress->started = progress->status.ok() ? piece + 1 : progress->job.pieces;
  if (progress->started == progress->job.pieces) jobs.pop_front();
  if (jobs.empty()) {
    waiting_.erase(caller);
  } else {
    turns_.push_back(caller);
  }
  return progress;
}

void WorkerPool::Work() {
  std::unique_lock lock(mutex_);
  while (true) {
    wake_.wait(lock, [this] { return stopping_ || !turns_.empty(); });
    if (turns_.empty()) return;
    size_t piece = 0;
    std::shared_ptr<Progress> progress = TakeTurn(piece);
    ++busy_;
    if (progress->status.ok()) {
      ++progress->running;
      lock.unlock();
      const absl::Status status = progress->job.run(piece);
      lock.lock();
      --progress->running;
      progress->status.Update(status);
    }
    if (progress->running == 0 && progress->started == progress->job.pieces) {
      lock.unlock();
      progress->job.done(progress->status);
      progress.reset();  // It may hold the last handle on a model, which is slow to free.
      lock.lock();
    }
    --busy_;
  }
}

}  // namespace weft
