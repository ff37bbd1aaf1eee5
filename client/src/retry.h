#ifndef WEFT_CLIENT_SRC_RETRY_H_
#define WEFT_CLIENT_SRC_RETRY_H_

#include <algorithm>
#include <chrono>
#include <optional>
#include <random>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "proto/retry_info.h"

namespace weft::client_internal {

using Clock = std::chrono::steady_clock;

// Clamped to a year, which can be added to any time.
inline Clock::duration ToClockDuration(absl::Duration duration) {
  return absl::ToChronoNanoseconds(
      std::clamp(duration, absl::ZeroDuration(), absl::Hours(24 * 365)));
}

// The server refused a call that it may well take later.
inline bool IsOverloaded(const absl::Status& status) {
  return absl::IsResourceExhausted(status) && status.GetPayload(kRetryInfoType).has_value();
}

struct RetryPolicy {
  absl::Duration while_unavailable;
  bool while_overloaded = false;  // For as long as the caller's timeout allows.
};

// The pauses between the attempts at one call: random, and doubling from 10 ms to half a second.
class Backoff {
 public:
  explicit Backoff(const RetryPolicy& policy) : policy_(policy) {}

  // When to try again after `failure`. Never, if the policy does not cover it or its time is up.
  std::optional<Clock::time_point> NextAttempt(const absl::Status& failure) {
    const Clock::time_point now = Clock::now();
    if (policy_.while_overloaded && IsOverloaded(failure)) {
      give_up_ = Clock::time_point::max();
    } else if (absl::IsUnavailable(failure)) {
      give_up_ = std::min(give_up_, now + ToClockDuration(policy_.while_unavailable));
    } else {
      return std::nullopt;
    }
    if (now >= give_up_) return std::nullopt;
    std::minstd_rand random(now.time_since_epoch().count());
    const std::chrono::microseconds pause(
        std::uniform_int_distribution<int>(longest_ / 2, longest_)(random));
    longest_ = std::min(2 * longest_, 500'000);
    return std::min(now + pause, give_up_);
  }

 private:
  RetryPolicy policy_;
  Clock::time_point give_up_ = Clock::time_point::max();
  int longest_ = 10'000;  // Microseconds.
};

}  // namespace weft::client_internal

#endif  // WEFT_CLIENT_SRC_RETRY_H_
