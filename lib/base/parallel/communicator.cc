#include "base/parallel/communicator.h"

#include "base/parallel/threads.h"

namespace weft {

Communicator::Communicator(int threads, std::shared_ptr<const ProcessGroup> group)
    : threads_(threads), rank_(group->rank()), size_(group->size()), group_(std::move(group)) {}

void Communicator::ForOwn(size_t count, absl::FunctionRef<void(size_t, int)> body) const {
  ParallelFor((count + size_ - 1 - rank_) / size_, threads_,
              [&](size_t own, int worker) { body(own * size_ + rank_, worker); });
}

absl::Status Communicator::TryOwn(size_t count,
                                  absl::FunctionRef<absl::Status(size_t, int)> body) const {
  return ParallelTry((count + size_ - 1 - rank_) / size_, threads_,
                     [&](size_t own, int worker) { return body(own * size_ + rank_, worker); });
}

void Communicator::Barrier() const {
  int64_t nothing = 0;
  AllReduce({&nothing, 1});
}

void Communicator::AllReduce(absl::Span<int64_t> values) const {
  if (size_ > 1) group_->AllReduce(values);
}

void Communicator::AllReduce(absl::Span<float> values) const {
  if (size_ > 1) group_->AllReduce(values);
}

Communicator Communicator::Split(int group, int threads) const {
  return size_ == 1 ? Communicator(threads) : Communicator(threads, group_->Split(group));
}

}  // namespace weft
