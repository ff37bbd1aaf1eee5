#include "server/core/queue_memory.h"

#include "base/status.h"

namespace weft {

absl::Status QueueMemory::Share::Resize(size_t bytes) {
  WEFT_RETURN_IF_ERROR(source_.limit_.Check("the memory for the request", bytes));
  const std::lock_guard lock(source_.mutex_);
  const size_t total = source_.used_ - bytes_ + bytes;
  if (bytes > bytes_) {
    WEFT_RETURN_IF_ERROR(source_.limit_.CheckLoad("the memory for its requests", total));
  }
  source_.used_ = total;
  bytes_ = bytes;
  return absl::OkStatus();
}

absl::Status QueueMemory::Share::Grow(size_t bytes) {
  const std::lock_guard lock(source_.mutex_);
  if (source_.used_ - bytes_ > source_.limit_.value / 2) {
    WEFT_RETURN_IF_ERROR(
        source_.limit_.CheckLoad("the memory for its responses", source_.used_ + bytes));
  }
  source_.used_ += bytes;
  bytes_ += bytes;
  return absl::OkStatus();
}

void QueueMemory::Share::Set(size_t bytes) {
  const std::lock_guard lock(source_.mutex_);
  source_.used_ = source_.used_ - bytes_ + bytes;
  bytes_ = bytes;
}

size_t QueueMemory::used() const {
  const std::lock_guard lock(mutex_);
  return used_;
}

}  // namespace weft
