#ifndef WEFT_BASE_WORK_SCOPE_H_
#define WEFT_BASE_WORK_SCOPE_H_

#include <cstdint>
#include <exception>
#include <utility>

#include "absl/status/status.h"
#include "base/stop_token.h"

namespace weft {

// What this thread has allocated, less what it has freed. It stays 0 unless the program counts it
// in its own operator new, as weft-server does.
inline thread_local int64_t thread_heap_bytes = 0;

// Bounds the time and the memory of what this thread does while the object lives. Once the thread
// has taken more than `max_bytes`, every StopToken gives it RESOURCE_EXHAUSTED.
class WorkScope {
 public:
  // The refusal is "`what` passed the limit `limit_name`, `max_bytes`". The strings must outlive
  // the scope. `bytes_taken` count against the limit from the start.
  WorkScope(StopToken stop, const char* what, const char* limit_name, uint64_t max_bytes,
            uint64_t bytes_taken = 0);
  WorkScope(const WorkScope&) = delete;
  WorkScope& operator=(const WorkScope&) = delete;
  ~WorkScope();

 private:
  friend absl::Status CheckWorkMemory();
  friend void InterruptIfStopped();

  const StopToken stop_;
  const char* const what_;
  const char* const limit_name_;
  const uint64_t max_bytes_;
  const int64_t start_bytes_;
  const WorkScope* const outer_;
};

struct Interruption : std::exception {
  explicit Interruption(absl::Status cause) : status(std::move(cause)) {}

  absl::Status status;
};

// For long work that has no status to return, such as text processing. Throws an Interruption if
// this thread has a WorkScope whose time or memory has run out. It may cost a clock read.
void InterruptIfStopped();

// Runs a function that returns a Status or a StatusOr, and gives an Interruption as its failure.
template <typename Function>
auto Interruptible(const Function& function) -> decltype(function()) {
  try {
    return function();
  } catch (const Interruption& interruption) {
    return interruption.status;
  }
}

}  // namespace weft

#endif  // WEFT_BASE_WORK_SCOPE_H_
