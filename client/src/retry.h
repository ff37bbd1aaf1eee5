#ifndef WEFT_CLIENT_SRC_RETRY_H_
#define WEFT_CLIENT_SRC_RETRY_H_

#include <algorithm>
#include <chrono>
#include <optional>
#include <random>

#include "absl/status/status.h"
#include "absl/time/time.h"

namespace weft::client_internal {

using Clock = std::chrono::steady_clock;

// Clamped to a year, which can be added to any time.
inline Clock::duration ToClockDuration(absl::Duration duration) {
  return absl::ToChronoNanoseconds(
      std::clamp(duration, absl::ZeroDuration(), absl::Hours(24 * 365)));
}

// The pauses between the attempts at one call: random, and doubling from 10 ms to half a second.
class Backoff {
 public:
  explicit Backoff(absl::Duration retry_for) : retry_for_(ToClockDuration(retry_for)) {}

  // When to try again after `failure`. Never, if it is not UNAVAILABLE or the time is used up.
  std::optional<Clock::time_point> NextAttempt(const absl::Status& failure) {
    if (!absl::IsUnavailable(failure)) return std::nullopt;
    const Clock::time_point now = Clock::now();
    if (give_up_ == Clock::time_point()) give_up_ = now + retry_for_;
    if (now >= give_up_) return std::nullopt;
    std::minstd_rand random(now.time_since_epoch().count());
    const std::chrono::microseconds pause(
        std::uniform_int_distribution<int>(longest_ / 2, longest_)(random));
    longest_ = std::min(2 * longest_, 500'000);
    return std::min(now + pause, give_up_);
  }

 private:
  Clock::duration retry_for_;
  Clock::time_point give_up_;
  int longest_ = 10'000;  // Microseconds.
};

}  // namespace weft::client_internal

#endif  // WEFT_CLIENT_SRC_RETRY_H_
