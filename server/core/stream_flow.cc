#include "server/core/stream_flow.h"

#include <utility>

namespace weft {

void StreamFlow::Start() {
  std::unique_lock lock(mutex_);
  Advance(lock);
}

void StreamFlow::OnRequest(size_t bytes, absl::FunctionRef<void(uint64_t)> start) {
  std::unique_lock lock(mutex_);
  if (last_word_) return;
  const uint64_t number = first_number_ + slots_.size();
  slots_.emplace_back().bytes = bytes;
  bytes_ += bytes;
  lock.unlock();
  start(number);
  lock.lock();
  reading_ = false;
  Advance(lock);
}

void StreamFlow::OnEndOfRequests() { Drain(absl::OkStatus()); }

void StreamFlow::OnResponse(uint64_t number, absl::StatusOr<std::string> response,
                            std::shared_ptr<void> held) {
  std::unique_lock lock(mutex_);
  Slot& slot = slots_[number - first_number_];
  if (response.ok()) {
    slot.bytes += response->size();
    bytes_ += response->size();
  } else if (!last_word_) {
    last_word_ = response.status();
  }
  slot.response = std::move(response);
  slot.held = std::move(held);
  Advance(lock);
}

void StreamFlow::OnWritten() {
  std::unique_lock lock(mutex_);
  bytes_ -= slots_.front().bytes;
  slots_.pop_front();
  ++first_number_;
  writing_ = false;
  Advance(lock);
}

void StreamFlow::Drain(absl::Status status) {
  std::unique_lock lock(mutex_);
  if (!last_word_) last_word_ = std::move(status);
  Advance(lock);
}

void StreamFlow::Abort(absl::Status status) {
  std::unique_lock lock(mutex_);
  last_word_ = std::move(status);
  aborted_ = true;
  Advance(lock);
}

// One thread at a time speaks to the transport, and does so for those that come meanwhile. That
// lets the transport call back at once, and lets it vanish as soon as it is ended.
void StreamFlow::Advance(std::unique_lock<std::mutex>& lock) {
  if (advancing_) return;
  advancing_ = true;
  while (!ended_ && Step(lock)) lock.lock();
  advancing_ = false;
}

// Does the next thing that is due, if any. It has then released the lock.
bool StreamFlow::Step(std::unique_lock<std::mutex>& lock) {
  const auto end = [&](absl::Status status) {  // NOLINT(performance-*): copied under the lock.
    ended_ = true;
    lock.unlock();
    transport_->End(status);
    return true;
  };
  if (last_word_ && (aborted_ || slots_.empty())) return end(*last_word_);
  if (!writing_ && !slots_.empty()) {
    if (auto& next = slots_.front().response; next.has_value()) {
      if (!next->ok()) return end(next->status());
      const std::string response = std::move(**next);
      writing_ = true;
      lock.unlock();
      transport_->Write(response);
      return true;
    }
  }
  if (reading_ || last_word_ || slots_.size() >= window_.requests || bytes_ >= window_.bytes) {
    return false;
  }
  reading_ = true;
  lock.unlock();
  transport_->Read();
  return true;
}

}  // namespace weft
