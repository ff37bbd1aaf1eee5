// The client's own logic, with a server played by the test.

#include "client/src/resuming_stream.h"

#include <atomic>
#include <future>

#include "client/src/target.h"
#include "tests/support/support.h"

namespace weft::client_internal {
namespace {

// Answers each number with its double, and after `answers` of them breaks with `failure`.
class DoublingAttempt : public Attempt<int, int> {
 public:
  DoublingAttempt(int answers, absl::Status failure, bool mute)
      : answers_(answers), failure_(std::move(failure)), mute_(mute) {}

  void Open() override {}
  bool Write(const int& request) override {
    return Change([&] { requests_.push_back(request); });
  }
  void Close() override {
    Change([&] { closed_ = true; });
  }
  void Cancel() override {
    Change([&] { answers_ = 0; });
  }
  bool Read(int* response) override {
    std::unique_lock lock(mutex_);
    changed_.wait(lock,
                  [&] { return answers_ == 0 || (!mute_ && (closed_ || !requests_.empty())); });
    if (answers_ == 0 || requests_.empty()) return false;
    --answers_;
    *response = 2 * requests_.front();
    requests_.pop_front();
    return true;
  }
  absl::Status Finish() override {
    const std::lock_guard lock(mutex_);
    return answers_ == 0 ? failure_ : absl::OkStatus();
  }

 private:
  bool Change(const std::function<void()>& change) {
    const std::lock_guard lock(mutex_);
    change();
    changed_.notify_all();
    return answers_ > 0;
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<int> requests_;
  int answers_;
  const absl::Status failure_;
  const bool mute_;
  bool closed_ = false;
};

struct PlayedServer {
  std::unique_ptr<Stream<int, int>> Open(absl::Duration timeout = absl::Minutes(1),
                                         absl::Duration retry_for = absl::Minutes(1)) {
    const auto attempt = [this] {
      return std::make_unique<DoublingAttempt>(answers[attempts++ % answers.size()], failure, mute);
    };
    return std::make_unique<ResumingStream<int, int>>(attempt, 4, timeout,
                                                      RetryPolicy{retry_for, true});
  }

  std::vector<int> answers = {1000};  // For each attempt in turn.
  absl::Status failure = absl::UnavailableError("down");
  bool mute = false;
  size_t attempts = 0;
};

TEST(ResumingStream, LosesAndRepeatsNothingAcrossBreaks) {
  PlayedServer server;
  server.answers = {7, 0, 1, 30, 0, 0, 12};
  const auto stream = server.Open();
  std::thread writer([&] {
    for (int i = 0; i < 150; ++i) EXPECT_TRUE(stream->Write(i));
    stream->Close();
  });
  int count = 0;
  for (int response = 0; stream->Read(&response); ++count) EXPECT_EQ(response, 2 * count);
  writer.join();
  EXPECT_EQ(count, 150);
  EXPECT_OK(stream->status());
  EXPECT_EQ(server.attempts, 21);
  EXPECT_FALSE(stream->Write(0));
}

TEST(ResumingStream, RetriesOnlyUnavailableAndNotForEver) {
  for (const absl::Status& failure : {absl::NotFoundError("no"), absl::UnavailableError("down")}) {
    PlayedServer server;
    server.answers = {0};
    server.failure = failure;
    const auto stream = server.Open(absl::Minutes(1), absl::Milliseconds(50));
    int response = 0;
    EXPECT_TRUE(stream->Write(1));
    EXPECT_FALSE(stream->Read(&response));
    EXPECT_EQ(stream->status(), failure);
    EXPECT_EQ(server.attempts > 1, absl::IsUnavailable(failure));
    EXPECT_LE(server.attempts, 6);
  }
}

TEST(ResumingStream, OverloadIsWaitedOutUntilTheTimeout) {
  PlayedServer server;
  server.answers = {0, 0, 0, 1};
  server.failure = absl::ResourceExhaustedError("full");
  server.failure.SetPayload(kRetryInfoType, absl::Cord());
  const auto stream = server.Open(absl::Minutes(1), absl::Milliseconds(1));
  int response = 0;
  EXPECT_TRUE(stream->Write(1) && stream->Read(&response));
  server.answers = {0};
  const auto hopeless = server.Open(absl::Milliseconds(100));
  EXPECT_FALSE(hopeless->Write(1) && hopeless->Read(&response));
}

TEST(RetryInfo, IsFoundAmongTheDetailsAndNotInTheMessage) {
  const std::string status = StatusWithRetryInfo(8, "full", 1);
  EXPECT_TRUE(HasRetryInfo(status));
  EXPECT_FALSE(HasRetryInfo(""));
  EXPECT_FALSE(HasRetryInfo(std::string{'\x12', static_cast<char>(status.size())} + status));
  EXPECT_FALSE(IsOverloaded(absl::ResourceExhaustedError("the server is overloaded: full")));
}

TEST(ResumingStream, AnEndWithoutAnAnswerIsAnError) {
  PlayedServer server;
  server.answers = {0};
  server.failure = absl::OkStatus();
  const auto stream = server.Open();
  int response = 0;
  EXPECT_TRUE(stream->Write(1));
  EXPECT_FALSE(stream->Read(&response));
  EXPECT_TRUE(FailsWith(stream->status(), {"unanswered"}));
}

TEST(ResumingStream, ASilentServerMeetsTheTimeout) {
  PlayedServer server;
  server.mute = true;
  const auto stream = server.Open(absl::Milliseconds(20));
  // Time without a request does not count.
  std::this_thread::sleep_for(std::chrono::milliseconds(50));
  int response = 0;
  EXPECT_TRUE(stream->Write(1));
  EXPECT_FALSE(stream->Read(&response));
  EXPECT_TRUE(absl::IsDeadlineExceeded(stream->status()));
}

TEST(ResumingStream, CancelWakesAFullWriterAndAReader) {
  PlayedServer server;
  server.mute = true;
  const auto stream = server.Open();
  for (int i = 0; i < 4; ++i) EXPECT_TRUE(stream->Write(i));
  auto written = std::async(std::launch::async, [&] { return stream->Write(4); });
  int response = 0;
  auto read = std::async(std::launch::async, [&] { return stream->Read(&response); });
  EXPECT_EQ(written.wait_for(std::chrono::milliseconds(20)), std::future_status::timeout);
  stream->Cancel();
  EXPECT_FALSE(written.get());
  EXPECT_FALSE(read.get());
  EXPECT_TRUE(absl::IsCancelled(stream->status()));
}

TEST(Target, SpellsAddressesForGrpc) {
  const auto uri = [](const std::vector<std::string>& all) { return Must(ResolveTarget(all)).uri; };
  EXPECT_EQ(uri({"127.0.0.1:1", ":2"}), "ipv4:127.0.0.1:1,127.0.0.1:2");
  EXPECT_EQ(uri({"[::1]:1", "127.0.0.1:2"}), "ipv6:[::1]:1,[::ffff:127.0.0.1]:2");
  EXPECT_EQ(uri({"weft.example:1"}), "dns:///weft.example:1");
  EXPECT_EQ(uri({"unix:/a", "unix:/b"}), "unix:/a,/b");
  EXPECT_EQ(Must(ResolveTarget({"fd:7"})).descriptor, 7);
  EXPECT_TRUE(FailsWith(ResolveTarget({"127.0.0.1"}), {"HOST:PORT"}));
  EXPECT_TRUE(FailsWith(ResolveTarget({"127.0.0.1:65536"}), {"HOST:PORT"}));
  EXPECT_TRUE(FailsWith(ResolveTarget({"unix:/a", "127.0.0.1:1"}), {"all unix:PATH"}));
  EXPECT_TRUE(FailsWith(ResolveTarget({}), {"no server address"}));
}

}  // namespace
}  // namespace weft::client_internal
