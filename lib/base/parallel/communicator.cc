#include "base/parallel/communicator.h"

#include "base/parallel/threads.h"

namespace weft {

Team::Team(int threads, std::shared_ptr<const Ranks> ranks)
    : threads_(threads), rank_(ranks->rank()), size_(ranks->size()), ranks_(std::move(ranks)) {}

void Team::ForOwn(size_t count, absl::FunctionRef<void(size_t, int)> body) const {
  ParallelFor((count + size_ - 1 - rank_) / size_, threads_,
              [&](size_t own, int worker) { body(own * size_ + rank_, worker); });
}

absl::Status Team::TryOwn(size_t count, absl::FunctionRef<absl::Status(size_t, int)> body) const {
  return ParallelTry((count + size_ - 1 - rank_) / size_, threads_,
                     [&](size_t own, int worker) { return body(own * size_ + rank_, worker); });
}

void Team::Wait() const {
  int64_t nothing = 0;
  Sum({&nothing, 1});
}

void Team::Sum(absl::Span<int64_t> values) const {
  if (size_ > 1) ranks_->Sum(values);
}

void Team::Sum(absl::Span<float> values) const {
  if (size_ > 1) ranks_->Sum(values);
}

Team Team::Split(int group, int threads) const {
  return size_ == 1 ? Team(threads) : Team(threads, ranks_->Split(group));
}

}  // namespace weft
