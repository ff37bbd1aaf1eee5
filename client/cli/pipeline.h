#ifndef WEFT_CLIENT_CLI_PIPELINE_H_
#define WEFT_CLIENT_CLI_PIPELINE_H_

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "base/status.h"
#include "base/utf8.h"
#include "client/cli/connection.h"
#include "weft/client.h"

namespace weft {

// Runs `send` on a thread of its own and `receive` on this one, and returns the first failure of
// `receive`, then `send`. If `receive` fails while `send` is waiting for input that may never
// come, this reports the failure and ends the process.
absl::Status RunBothWays(const std::function<absl::Status()>& send,
                         const std::function<absl::Status()>& receive);

// Passes all input through a stream, in constant memory, with several requests under way.
//
//   absl::StatusOr<bool> produce(Request& request, Context& context)
//     fills the next request, or gives false at the end of the input. It runs on another thread.
//     If it fails, the requests before are still answered.
//   absl::Status consume(Context& context, Response& response)
//     gets each response in order, with what `produce` kept for it. It should flush its output.
template <typename Context, typename Request, typename Response, typename Produce, typename Consume>
absl::Status RunPipeline(const Connection& connection,
                         std::unique_ptr<Stream<Request, Response>> stream, Produce produce,
                         Consume consume) {
  std::mutex mutex;
  std::deque<Context> contexts;
  const auto send = [&]() -> absl::Status {
    while (true) {
      Request request;
      Context context{};
      const absl::StatusOr<bool> more = produce(request, context);
      if (!more.ok() || !*more) {
        stream->Close();
        return more.status();
      }
      request.set_model(connection.model());
      request.set_model_version(connection.model_version());
      {
        const std::lock_guard lock(mutex);
        contexts.push_back(std::move(context));
      }
      if (!stream->Write(std::move(request))) return absl::OkStatus();
    }
  };
  const auto receive = [&]() -> absl::Status {
    for (Response response; stream->Read(&response);) {
      std::unique_lock lock(mutex);
      Context context = std::move(contexts.front());
      contexts.pop_front();
      lock.unlock();
      if (absl::Status status = consume(context, response); !status.ok()) {
        stream->Cancel();
        return status;
      }
    }
    return connection.Explain(stream->status());
  };
  return RunBothWays(send, receive);
}

// The items of one request whose lines did not decode. They are sent like the others, so that the
// results stay in step with the input, and their results are then replaced with their faults.
class InputFaults {
 public:
  // Does nothing if `fault` is OK.
  void Add(int item, absl::Status fault) {
    if (!fault.ok()) faults_.emplace_back(item, std::move(fault));
  }

  template <typename Response>
  void FailItems(Response& response) const {
    for (const auto& [item, fault] : faults_) {
      if (item >= response.results_size()) continue;
      auto& result = *response.mutable_results(item);
      result.Clear();
      result.mutable_error()->set_code(fault.raw_code());
      result.mutable_error()->set_message(EscapeControls(fault.message()));
    }
  }

 private:
  std::vector<std::pair<int, absl::Status>> faults_;
};

// Items that failed while the rest went on.
class ItemFailures {
 public:
  explicit ItemFailures(std::string file) : file_(std::move(file)) {}

  // Logs "file:line: cause".
  void Report(uint64_t line_number, const absl::Status& cause);

  // The command's result: an error that counts the failures, if there were any.
  absl::Status Summary() const;

 private:
  std::string file_;
  uint64_t count_ = 0;
};

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_PIPELINE_H_
