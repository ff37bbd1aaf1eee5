#ifndef WEFT_SERVER_CORE_CALL_GATE_H_
#define WEFT_SERVER_CORE_CALL_GATE_H_

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <memory>
#include <mutex>

#include "absl/container/flat_hash_set.h"
#include "absl/status/status.h"
#include "server/core/limits.h"
#include "server/core/stream_flow.h"

namespace weft {

// Knows the calls in flight, so that the server can stop without dropping one. Thread-safe.
class CallGate {
 public:
  explicit CallGate(const Limits& limits) : max_streams_(limits.streams) {}

  // `stream` is null for a unary call. A call that entered must leave, with the same argument.
  absl::Status Enter(const std::shared_ptr<StreamFlow>& stream = nullptr);
  void Leave(const std::shared_ptr<StreamFlow>& stream = nullptr);

  // From now on calls get UNAVAILABLE. So do open streams, once they have answered what they read.
  void Close();

  // False if calls are still in flight after `patience`.
  bool AwaitIdle(std::chrono::milliseconds patience);

  size_t open_streams() const;

 private:
  const Limit max_streams_;
  mutable std::mutex mutex_;
  std::condition_variable idle_;
  size_t calls_ = 0;
  absl::flat_hash_set<std::shared_ptr<StreamFlow>> streams_;
  bool closed_ = false;
};

}  // namespace weft

#endif  // WEFT_SERVER_CORE_CALL_GATE_H_
