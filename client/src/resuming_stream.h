#ifndef WEFT_CLIENT_SRC_RESUMING_STREAM_H_
#define WEFT_CLIENT_SRC_RESUMING_STREAM_H_

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/src/retry.h"
#include "weft/client.h"

namespace weft::client_internal {

// One streaming call, which may break. Write() and Close() come from one thread, Cancel() from
// any, and the rest from a third. All but Cancel() may wait.
template <typename Request, typename Response>
class Attempt {
 public:
  virtual ~Attempt() = default;
  virtual void Open() = 0;
  virtual bool Write(const Request& request) = 0;
  virtual void Close() = 0;
  virtual bool Read(Response* response) = 0;  // Once false, always false.
  virtual absl::Status Finish() = 0;          // After Read() has given false.
  virtual void Cancel() = 0;
};

// Keeps each request until it is answered. The reading thread makes the attempts, and each has a
// thread that sends it the unanswered requests.
template <typename Request, typename Response>
class ResumingStream final : public Stream<Request, Response> {
 public:
  using NewAttempt = std::function<std::unique_ptr<Attempt<Request, Response>>()>;

  ResumingStream(NewAttempt new_attempt, size_t window, absl::Duration timeout, RetryPolicy retries)
      : new_attempt_(std::move(new_attempt)),
        window_(window),
        timeout_(timeout),
        retries_(retries),
        watchdog_([this] { Watch(); }) {}

  ~ResumingStream() override {
    Lock lock(mutex_);
    End(absl::OkStatus());
    if (attempt_ != nullptr) Disconnect(lock).IgnoreError();
    lock.unlock();
    watchdog_.join();
  }

  bool Write(Request request) override {
    auto kept = std::make_shared<const Request>(std::move(request));
    Lock lock(mutex_);
    changed_.wait(lock, [this] { return unanswered_.size() < window_ || ended_; });
    if (ended_ || closed_) return false;
    unanswered_.push_back(std::move(kept));
    changed_.notify_all();
    return true;
  }

  void Close() override {
    const Lock lock(mutex_);
    closed_ = true;
    changed_.notify_all();
  }

  bool Read(Response* response) override {
    std::shared_ptr<const Request> answered;  // Freed after the lock is.
    Lock lock(mutex_);
    changed_.wait(lock, [this] { return !unanswered_.empty() || closed_ || ended_; });
    deadline_ = Clock::now() + ToClockDuration(timeout_);
    if (unanswered_.empty()) {
      if (attempt_ != nullptr) Disconnect(lock).IgnoreError();
      End(absl::OkStatus());
    }
    if (!Receive(lock, response)) return false;
    answered = std::move(unanswered_.front());
    unanswered_.pop_front();
    --sent_;
    deadline_ = Clock::time_point::max();
    changed_.notify_all();
    return true;
  }

  void Cancel() override {
    const Lock lock(mutex_);
    End(absl::CancelledError("the stream was cancelled"));
  }

  absl::Status status() const override {
    const Lock lock(mutex_);
    return status_;
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  bool Receive(Lock& lock, Response* response) {
    Backoff backoff(retries_);
    while (!ended_) {
      if (attempt_ == nullptr) Connect(lock);
      lock.unlock();
      const bool received = attempt_->Read(response);
      lock.lock();
      if (received && sent_ > 0) return true;
      if (received) End(absl::InternalError("the server answered a request that was not sent"));
      absl::Status failure = Disconnect(lock);
      if (failure.ok()) failure = absl::InternalError("the server left a request unanswered");
      if (const auto next = backoff.NextAttempt(failure); next && *next < deadline_) {
        changed_.wait_until(lock, *next, [this] { return ended_; });
      } else {
        End(std::move(failure));
      }
    }
    return false;
  }

  void Connect(Lock& lock) {
    attempt_ = new_attempt_();
    sent_ = 0;
    sending_ = true;
    lock.unlock();
    attempt_->Open();
    sender_ = std::thread([this] { Send(); });
    lock.lock();
  }

  // The attempt has broken, was cancelled, or has answered everything after Close().
  absl::Status Disconnect(Lock& lock) {
    sending_ = false;
    changed_.notify_all();
    lock.unlock();
    sender_.join();
    for (Response rest; attempt_->Read(&rest);) continue;
    absl::Status status = attempt_->Finish();
    lock.lock();
    attempt_.reset();
    return status;
  }

  void Send() {
    Lock lock(mutex_);
    while (true) {
      changed_.wait(lock, [this] { return sent_ < unanswered_.size() || closed_ || !sending_; });
      if (sent_ == unanswered_.size() || !sending_) break;
      std::shared_ptr<const Request> request = unanswered_[sent_++];
      lock.unlock();
      if (!attempt_->Write(*request)) return;
      request.reset();
      lock.lock();
    }
    lock.unlock();
    attempt_->Close();
  }

  // A deadline is only ever set a whole timeout ahead, so a sleep that long misses none.
  void Watch() {
    Lock lock(mutex_);
    while (!ended_) {
      if (Clock::now() >= deadline_) {
        return End(absl::DeadlineExceededError(
            absl::StrCat("no response within ", absl::FormatDuration(timeout_))));
      }
      const Clock::time_point wake = std::min(deadline_, Clock::now() + ToClockDuration(timeout_));
      end_.wait_until(lock, wake);
    }
  }

  // With the lock held. The first status stands.
  void End(absl::Status status) {
    if (std::exchange(ended_, true)) return;
    status_ = std::move(status);
    if (attempt_ != nullptr) attempt_->Cancel();
    changed_.notify_all();
    end_.notify_all();
  }

  const NewAttempt new_attempt_;
  const size_t window_;
  const absl::Duration timeout_;
  const RetryPolicy retries_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::condition_variable end_;
  std::deque<std::shared_ptr<const Request>> unanswered_;
  size_t sent_ = 0;  // How many of them the current attempt has been given.
  bool sending_ = false;
  bool closed_ = false;
  bool ended_ = false;
  absl::Status status_;
  Clock::time_point deadline_ = Clock::time_point::max();  // Of the Read() under way.
  std::unique_ptr<Attempt<Request, Response>> attempt_;    // Set only by the reading thread.
  std::thread sender_;
  std::thread watchdog_;
};

}  // namespace weft::client_internal

#endif  // WEFT_CLIENT_SRC_RESUMING_STREAM_H_
