#ifndef WEFT_SERVER_DISPATCHER_H_
#define WEFT_SERVER_DISPATCHER_H_

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "base/stop_token.h"
#include "server/core/bearer_tokens.h"
#include "server/core/call_gate.h"
#include "server/core/limits.h"
#include "server/core/registry.h"
#include "server/core/worker_pool.h"
#include "server/metrics.h"
#include "server/task.h"

namespace weft {

struct Method {
  const char* name;
  std::unique_ptr<Task> (*new_task)();
};

// One unary call or stream. Its transport fills it in, and sets `cancelled` when the client goes.
struct Call {
  Method method = {};
  bool json = false;  // Requests and responses are JSON, and not binary Protocol Buffers.
  std::string authorization;
  StopToken::Clock::time_point deadline = StopToken::Clock::time_point::max();
  std::atomic<bool> cancelled = false;
};

// Turns a request's bytes into a response's. All transports go through it, so they share the
// handlers, limits, tokens, workers and metrics. Thread-safe.
class Dispatcher {
 public:
  using Done = std::function<void(absl::StatusOr<std::string> response)>;

  struct Options {
    int threads = 1;
    Limits limits;
    bool log_calls = false;
  };

  Dispatcher(const Options& options, const Registry* registry, const BearerTokens* tokens,
             Metrics* metrics);

  // Checks the token and enters gate(), which the transport must leave once the call has ended.
  absl::Status Admit(const Call& call, const std::shared_ptr<StreamFlow>& stream = nullptr);

  // Answers one request of an admitted call; `first` is false for a stream's later ones. Does not
  // wait for a worker. Calls `done` once, on a worker or before it returns.
  void Handle(std::shared_ptr<const Call> call, bool first, absl::string_view request, Done done);

  // Counts a call that its transport refused, and gives `status` back.
  absl::Status Refuse(const Call& call, absl::Status status);

  // Needs a token, as calls do.
  absl::StatusOr<std::string> RenderMetrics(absl::string_view authorization) const;

  const Options& options() const { return options_; }
  CallGate& gate() { return gate_; }

 private:
  struct Exchange;

  absl::StatusOr<Task::Plan> Prepare(Exchange& exchange, absl::string_view request) const;
  absl::Status RunPiece(Exchange& exchange, size_t piece) const;
  void Complete(Exchange& exchange, const absl::Status& status);
  void Record(const Call& call, const std::string& model, absl::StatusCode code, double seconds,
              const Usage& usage);

  const Options options_;
  const Registry& registry_;
  const BearerTokens& tokens_;
  Metrics& metrics_;
  std::mutex decoding_binary_;
  std::mutex decoding_json_;
  CallGate gate_;
  WorkerPool pool_;  // Last, because its threads use the rest.
};

}  // namespace weft

#endif  // WEFT_SERVER_DISPATCHER_H_
