#include "server/core/call_gate.h"

#include <vector>

#include "base/status.h"

namespace weft {
namespace {

absl::Status ShuttingDown() { return absl::UnavailableError("the server is shutting down"); }

}  // namespace

absl::Status CallGate::Enter(const std::shared_ptr<StreamFlow>& stream) {
  const std::lock_guard lock(mutex_);
  if (closed_) return ShuttingDown();
  if (stream != nullptr) {
    WEFT_RETURN_IF_ERROR(max_streams_.CheckLoad("the number of streams", streams_.size() + 1));
    streams_.insert(stream);
  }
  ++calls_;
  return absl::OkStatus();
}

void CallGate::Leave(const std::shared_ptr<StreamFlow>& stream) {
  const std::lock_guard lock(mutex_);
  streams_.erase(stream);
  if (--calls_ == 0) idle_.notify_all();
}

void CallGate::Close() {
  std::unique_lock lock(mutex_);
  closed_ = true;
  const std::vector<std::shared_ptr<StreamFlow>> streams(streams_.begin(), streams_.end());
  lock.unlock();
  for (const auto& stream : streams) stream->Drain(ShuttingDown());
}

bool CallGate::AwaitIdle(std::chrono::milliseconds patience) {
  std::unique_lock lock(mutex_);
  return idle_.wait_for(lock, patience, [this] { return calls_ == 0; });
}

size_t CallGate::open_streams() const {
  const std::lock_guard lock(mutex_);
  return streams_.size();
}

}  // namespace weft
