#ifndef WEFT_BASE_PROGRESS_H_
#define WEFT_BASE_PROGRESS_H_

#include <atomic>
#include <chrono>
#include <cstdint>
#include <string>

namespace weft {

class Stopwatch {
 public:
  double Seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

// Shows "task: 40%, 12 s left" on standard error: in place on a terminal, else as a line every
// ten seconds. Quick work shows nothing. Thread-safe.
class Progress {
 public:
  Progress(std::string task, uint64_t total) : task_(std::move(task)), total_(total) {}
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  // Costs a clock read: count sentences or batches, not words.
  void Advance(uint64_t amount = 1);

 private:
  const std::string task_;
  const uint64_t total_;
  const Stopwatch stopwatch_;
  std::atomic<uint64_t> done_ = 0;
  std::atomic<double> last_shown_ = 0;
};

// "8.2 s", "3 min 5 s" or "2 h 10 min".
std::string FormatSeconds(double seconds);

}  // namespace weft

#endif  // WEFT_BASE_PROGRESS_H_
