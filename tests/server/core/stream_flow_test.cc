#include "server/core/stream_flow.h"

#include <future>
#include <thread>

#include "absl/strings/str_cat.h"
#include "server/core/call_gate.h"
#include "server/core/worker_pool.h"
#include "tests/support/support.h"

namespace weft {
namespace {

// Notes what it is told to do.
class ScriptedTransport : public StreamFlow::Transport {
 public:
  explicit ScriptedTransport(StreamFlow::Window window)
      : flow(std::make_shared<StreamFlow>(this, window)) {}

  void Read() override { events_ += "read;"; }
  void Write(const std::string& response) override { events_ += response + ";"; }
  void End(const absl::Status& status) override {
    absl::StrAppend(&events_, absl::StatusCodeToString(status.code()), ";");
  }

  void Deliver(size_t bytes = 1) const {
    flow->OnRequest(bytes, [](uint64_t) {});
  }
  std::string Events() { return std::exchange(events_, ""); }

  const std::shared_ptr<StreamFlow> flow;

 private:
  std::string events_;
};

TEST(StreamFlow, WritesInOrderAndReadsOnlyWhileThereIsRoom) {
  ScriptedTransport stream({2});
  stream.flow->Start();
  stream.Deliver();
  stream.Deliver();
  EXPECT_EQ(stream.Events(), "read;read;");
  stream.flow->OnResponse(1, "second");
  EXPECT_EQ(stream.Events(), "");
  stream.flow->OnResponse(0, "first");
  EXPECT_EQ(stream.Events(), "first;");
  stream.flow->OnWritten();
  EXPECT_EQ(stream.Events(), "second;read;");
  stream.flow->OnEndOfRequests();
  EXPECT_EQ(stream.Events(), "");
  stream.flow->OnWritten();
  EXPECT_EQ(stream.Events(), "OK;");
}

TEST(StreamFlow, UnwrittenResponsesFillTheWindowToo) {
  ScriptedTransport stream({100, 10});
  stream.flow->Start();
  stream.Deliver(2);
  stream.flow->OnResponse(0, "eight by");
  stream.Deliver(2);
  EXPECT_EQ(stream.Events(), "read;read;eight by;");
  stream.flow->OnWritten();
  EXPECT_EQ(stream.Events(), "read;");
}

TEST(StreamFlow, AFailureComesAfterTheResponsesBeforeIt) {
  ScriptedTransport stream({3});
  stream.flow->Start();
  for (int i = 0; i < 3; ++i) stream.Deliver();
  stream.Events();
  stream.flow->OnResponse(2, "third");
  stream.flow->OnResponse(1, absl::NotFoundError(""));
  stream.flow->OnResponse(0, "first");
  stream.flow->OnWritten();
  EXPECT_EQ(stream.Events(), "first;NOT_FOUND;");
}

TEST(StreamFlow, NothingReachesTheTransportAfterTheEnd) {
  ScriptedTransport stream({3});
  stream.flow->Start();
  stream.Deliver();
  stream.flow->Abort(absl::CancelledError());
  stream.flow->OnResponse(0, "late");
  stream.flow->OnRequest(1, [](uint64_t) { FAIL() << "started after the end"; });
  stream.flow->OnEndOfRequests();
  stream.flow->Abort(absl::CancelledError());
  EXPECT_EQ(stream.Events(), "read;read;CANCELLED;");
}

// Completes each operation on some other thread, as gRPC does.
class ThreadedTransport : public StreamFlow::Transport {
 public:
  static constexpr int kRequests = 2000;

  void Read() override {
    Later([this] {
      if (++reads_ > kRequests) return flow.OnEndOfRequests();
      flow.OnRequest(1, [this](uint64_t number) {
        const auto answer = [this, number] { flow.OnResponse(number, std::to_string(number)); };
        number % 5 == 0 ? answer() : Later(answer);
      });
    });
  }
  void Write(const std::string& response) override {
    written.push_back(response);
    Later([this] { flow.OnWritten(); });
  }
  void End(const absl::Status& status) override { ended.set_value(status); }

  StreamFlow flow{this, {8}};
  std::vector<std::string> written;
  std::promise<absl::Status> ended;

 private:
  void Later(const std::function<void()>& action) {
    WorkerPool::Job job;
    job.run = [](size_t) { return absl::OkStatus(); };
    job.done = [action](const absl::Status&) { action(); };
    EXPECT_OK(pool_.Submit(job));
  }

  int reads_ = 0;
  WorkerPool pool_{4, Limits()};
};

TEST(StreamFlow, KeepsOrderAcrossThreads) {
  ThreadedTransport stream;
  auto ended = stream.ended.get_future();
  stream.flow.Start();
  EXPECT_OK(ended.get());
  ASSERT_EQ(stream.written.size(), ThreadedTransport::kRequests);
  for (size_t i = 0; i < stream.written.size(); ++i)
    ASSERT_EQ(stream.written[i], std::to_string(i));
}

TEST(CallGate, ClosingDrainsStreamsAndWaitsForCalls) {
  CallGate gate{Limits()};
  ScriptedTransport stream({2});
  ASSERT_OK(gate.Enter());
  ASSERT_OK(gate.Enter(stream.flow));
  stream.flow->Start();
  stream.Deliver();
  gate.Close();
  EXPECT_TRUE(absl::IsUnavailable(gate.Enter()));
  stream.flow->OnResponse(0, "answer");
  stream.flow->OnWritten();
  EXPECT_EQ(stream.Events(), "read;read;answer;UNAVAILABLE;");
  gate.Leave(stream.flow);
  EXPECT_FALSE(gate.AwaitIdle({}));
  std::thread last([&] { gate.Leave(); });
  EXPECT_TRUE(gate.AwaitIdle(std::chrono::minutes(1)));
  last.join();
}

TEST(CallGate, BoundsStreams) {
  Limits limits;
  limits.streams.value = 1;
  CallGate gate(limits);
  const ScriptedTransport first({1});
  const ScriptedTransport second({1});
  ASSERT_OK(gate.Enter(first.flow));
  EXPECT_TRUE(FailsWith(gate.Enter(second.flow), {"max-streams is 1"}));
  EXPECT_OK(gate.Enter());
  gate.Leave(first.flow);
  EXPECT_OK(gate.Enter(second.flow));
  EXPECT_EQ(gate.open_streams(), 1);
}

}  // namespace
}  // namespace weft
