#ifndef WEFT_BASE_STOP_TOKEN_H_
#define WEFT_BASE_STOP_TOKEN_H_

#include <atomic>
#include <chrono>

#include "absl/status/status.h"

namespace weft {

// RESOURCE_EXHAUSTED if this thread has taken more memory than its WorkScope allows.
absl::Status CheckWorkMemory();

// Tells long work that its caller has gone, or that its time or memory has run out. Outside a
// WorkScope, the default never stops.
class StopToken {
 public:
  using Clock = std::chrono::steady_clock;

  StopToken() = default;

  // `cancelled` may be null, and must outlive every copy.
  StopToken(const std::atomic<bool>* cancelled, Clock::time_point deadline)
      : cancelled_(cancelled), deadline_(deadline) {}

  // CANCELLED, DEADLINE_EXCEEDED, RESOURCE_EXHAUSTED or OK. Costs a clock read: call it about once
  // a millisecond.
  absl::Status Check() const {
    if (cancelled_ != nullptr && cancelled_->load(std::memory_order_relaxed)) {
      return absl::CancelledError("the call was cancelled");
    }
    if (deadline_ != Clock::time_point::max() && Clock::now() > deadline_) {
      return absl::DeadlineExceededError("the deadline passed");
    }
    return CheckWorkMemory();
  }

 private:
  const std::atomic<bool>* cancelled_ = nullptr;
  Clock::time_point deadline_ = Clock::time_point::max();
};

}  // namespace weft

#endif  // WEFT_BASE_STOP_TOKEN_H_
