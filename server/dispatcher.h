#ifndef WEFT_SERVER_DISPATCHER_H_
#define WEFT_SERVER_DISPATCHER_H_

#include <atomic>
#include <functional>
#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "base/stop_token.h"
#include "server/core/bearer_tokens.h"
#include "server/core/call_gate.h"
#include "server/core/limits.h"
#include "server/core/queue_memory.h"
#include "server/core/registry.h"
#include "server/core/worker_pool.h"
#include "server/metrics.h"
#include "server/task.h"

namespace weft {

// A method of the API: its gRPC name, its handler, and its path over HTTP.
struct Method {
  const char* name;
  std::unique_ptr<Task> (*new_task)();
  const char* http_path = nullptr;  // Null for a stream.
};

inline constexpr Method kTranslateMethod = {"Translate", NewTranslateTask, "/v1/translate"};
inline constexpr Method kListModelsMethod = {"ListModels", NewListModelsTask, "/v1/models"};
inline constexpr Method kMethods[] = {
    kTranslateMethod,
    {"StreamTranslate", NewTranslateTask},
    {"ScoreNBest", NewScoreNBestTask, "/v1/score-nbest"},
    {"StreamScoreNBest", NewScoreNBestTask},
    {"QueryLm", NewQueryLmTask, "/v1/query-lm"},
    {"StreamQueryLm", NewQueryLmTask},
    {"PredictNext", NewPredictNextTask, "/v1/predict-next"},
    {"Align", NewAlignTask, "/v1/align"},
    {"StreamAlign", NewAlignTask},
    {"Check", NewCheckTask, "/v1/check"},
    {"StreamCheck", NewCheckTask},
    kListModelsMethod,
};

// One unary call or stream. Its transport fills it in, and sets `cancelled` when the client goes.
struct Call {
  Method method = {};
  bool json = false;  // Requests and responses are JSON, and not binary Protocol Buffers.
  std::string authorization;
  std::string request_id;  // From CleanRequestId().
  StopToken::Clock::time_point deadline = StopToken::Clock::time_point::max();
  std::atomic<bool> cancelled = false;
  std::atomic<bool> queued = false;  // The workers' queue has taken one of its requests.
};

// A request or a response as it travels.
struct Payload {
  std::string bytes;
  bool compressed = false;
  // Counts the bytes against max-queue-bytes. A transport keeps a response's share until it is
  // sent. Null for a request that is not counted yet.
  std::shared_ptr<QueueMemory::Share> memory = nullptr;
};

// Turns a request's bytes into a response's. All transports go through it, so they share the
// handlers, limits, tokens, workers and metrics. Thread-safe.
class Dispatcher {
 public:
  using Done = std::function<void(absl::StatusOr<Payload> response)>;
  using Encoder =
      std::function<absl::StatusOr<std::string>(const google::protobuf::Message& response)>;

  struct Options {
    int threads = 1;
    Limits limits;
    bool log_calls = false;
  };

  Dispatcher(const Options& options, const Registry* registry, const BearerTokens* tokens,
             const Upstreams* upstreams, Metrics* metrics);
  ~Dispatcher();

  // Checks the token and enters gate(), which the transport must leave once the call has ended.
  absl::Status Admit(const Call& call, const std::shared_ptr<StreamFlow>& stream = nullptr);

  // Answers one request of an admitted call. Returns quickly, however large the request, and calls
  // `done` once, on another thread or before it returns.
  void Handle(std::shared_ptr<Call> call, Payload request, Done done);

  // The same for a request that is a message already, of the type that the method takes. It is
  // checked on the caller's thread. `memory` will count it, and `encode` makes the response's
  // bytes.
  void Handle(std::shared_ptr<Call> call, const google::protobuf::Message& request,
              std::shared_ptr<QueueMemory::Share> memory, Encoder encode, Done done);

  // Counts a call that its transport refused, and gives `status` back.
  absl::Status Refuse(const Call& call, absl::Status status);

  absl::Status CheckToken(absl::string_view authorization) const {
    return tokens_.Check(authorization);
  }

  std::string RenderMetrics() const;

  const Registry& registry() const { return registry_; }
  QueueMemory& memory() { return memory_; }
  const Options& options() const { return options_; }
  CallGate& gate() { return gate_; }

 private:
  struct Exchange;

  absl::StatusOr<bool> Receive(Exchange& exchange);
  absl::Status Decode(Exchange& exchange) const;
  void Start(const std::shared_ptr<Exchange>& exchange, absl::FunctionRef<absl::Status()> fill);
  void Enqueue(const std::shared_ptr<Exchange>& exchange, size_t pieces);
  absl::Status RunPiece(Exchange& exchange, size_t piece) const;
  void Complete(Exchange& exchange, const absl::Status& status);
  void Record(const Call& call, const std::string& model, absl::StatusCode code, double seconds,
              const Usage& usage);

  const Options options_;
  const Registry& registry_;
  const BearerTokens& tokens_;
  const Upstreams& upstreams_;
  Metrics& metrics_;
  QueueMemory memory_;
  CallGate gate_;
  // Last, because their threads use the rest.
  WorkerPool pool_;
  WorkerPool decoders_;  // Decode large requests, which would hold up a transport's thread.
};

}  // namespace weft

#endif  // WEFT_SERVER_DISPATCHER_H_
