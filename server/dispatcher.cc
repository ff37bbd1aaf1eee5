#include "server/dispatcher.h"

#include <google/protobuf/message.h>

#include <algorithm>
#include <mutex>
#include <utility>

#include "base/status.h"
#include "base/work_scope.h"
#include "server/contained.h"
#include "server/logging.h"
#include "server/proto_json.h"
#include "server/wire_format.h"

namespace weft {
namespace {

constexpr size_t kLargeRequestBytes = 64 << 10;
constexpr size_t kResponseStepBytes = 64 << 10;  // A response is counted in steps of this.

constexpr char kResponseMemory[] = "the memory for the response";

std::string ToBinary(const google::protobuf::Message& message) {
  return message.SerializeAsString();
}

}  // namespace

// One request and its response.
struct Dispatcher::Exchange {
  Exchange(std::shared_ptr<Call> its_call, Payload payload, Encoder encoder, Done on_done)
      : call(std::move(its_call)),
        request(std::move(payload)),
        encode(std::move(encoder)),
        done(std::move(on_done)) {}

  const std::shared_ptr<Call> call;
  Payload request;  // Its bytes are freed once they are decoded.
  const Encoder encode;
  const Done done;
  const StopToken stop{&call->cancelled, call->deadline};
  const std::unique_ptr<Task> task = call->method.new_task();
  StopToken::Clock::time_point start = StopToken::Clock::now();
  bool revising = false;  // The task has waited, and its pieces now run for the second time.
  std::mutex mutex;       // Guards the members below while pieces run.
  Usage usage;
  size_t request_bytes = 0;  // How much of the arena the request takes.
  size_t counted_bytes = 0;  // How much of the arena and the response the share counts.
};

Dispatcher::Dispatcher(const Options& options, const Registry* registry, const BearerTokens* tokens,
                       const Upstreams* upstreams, Metrics* metrics)
    : options_(options),
      registry_(*registry),
      tokens_(*tokens),
      upstreams_(*upstreams),
      metrics_(*metrics),
      memory_(options.limits.queue_bytes),
      gate_(options.limits),
      pool_(options.threads, options.limits),
      decoders_(std::max(1, options.threads / 4), options.limits) {}

// A request that waits for an upstream goes back to the workers, so the waits must end before they
// do.
Dispatcher::~Dispatcher() {
  for (const auto& [model, upstream] : upstreams_.by_model) upstream->Stop();
}

absl::Status Dispatcher::Admit(const Call& call, const std::shared_ptr<StreamFlow>& stream) {
  absl::Status status = tokens_.Check(call.authorization);
  if (status.ok()) status = gate_.Enter(stream);
  return status.ok() ? status : Refuse(call, status);
}

absl::Status Dispatcher::Refuse(const Call& call, absl::Status status) {
  Record(call, "", status.code(), 0, {});
  return status;
}

void Dispatcher::Handle(std::shared_ptr<Call> call, Payload request, Done done) {
  const auto encode = call->json ? ToProtoJson : ToBinary;
  const auto exchange =
      std::make_shared<Exchange>(std::move(call), std::move(request), encode, std::move(done));
  const auto start = [this, exchange] { Start(exchange, [&] { return Decode(*exchange); }); };
  const absl::StatusOr<bool> large = Contained([&] { return Receive(*exchange); });
  if (!large.ok()) return Complete(*exchange, large.status());
  if (!*large) return start();

  WorkerPool::Job job;
  job.caller = exchange->call.get();
  job.admitted = exchange->call->queued;
  job.run = [exchange](size_t /*piece*/) { return exchange->stop.Check(); };
  job.done = [this, exchange, start](const absl::Status& status) {
    status.ok() ? start() : Complete(*exchange, status);
  };
  const absl::Status accepted = decoders_.Submit(std::move(job));
  if (!accepted.ok()) Complete(*exchange, accepted);
}

void Dispatcher::Handle(std::shared_ptr<Call> call, const google::protobuf::Message& request,
                        std::shared_ptr<QueueMemory::Share> memory, Encoder encode, Done done) {
  const auto exchange =
      std::make_shared<Exchange>(std::move(call), Payload(), std::move(encode), std::move(done));
  exchange->request.memory = std::move(memory);
  Start(exchange, [&] {
    WEFT_RETURN_IF_ERROR(exchange->request.memory->Resize(WeighRequest(request)));
    exchange->task->request().CopyFrom(request);
    return absl::OkStatus();
  });
}

// Counts the request's bytes, and gives whether they are slow to decode.
absl::StatusOr<bool> Dispatcher::Receive(Exchange& exchange) {
  // Again for each request, so that a revoked token ends the streams that it opened.
  WEFT_RETURN_IF_ERROR(tokens_.Check(exchange.call->authorization));
  Payload& request = exchange.request;
  const Limit& limit = options_.limits.request_bytes;
  WEFT_RETURN_IF_ERROR(limit.Check("the size of the request", request.bytes.size()));
  if (request.memory == nullptr) request.memory = memory_.NewShare();
  WEFT_RETURN_IF_ERROR(request.memory->Resize(request.bytes.size()));
  if (request.bytes.size() > kLargeRequestBytes) return true;
  if (!request.compressed) return false;
  const Limit small = {limit.name, limit.help, std::min<uint64_t>(limit.value, kLargeRequestBytes)};
  absl::StatusOr<std::string> inflated = InflateRequest(request.bytes, small);
  if (!inflated.ok()) return true;
  request.bytes = *std::move(inflated);
  request.compressed = false;
  return false;
}

// `fill` sets the task's request.
void Dispatcher::Start(const std::shared_ptr<Exchange>& exchange,
                       absl::FunctionRef<absl::Status()> fill) {
  const auto plan = Contained([&]() -> absl::StatusOr<Task::Plan> {
    WEFT_RETURN_IF_ERROR(fill());
    exchange->task->SetContext({&upstreams_, &exchange->call->cancelled, exchange->call->deadline});
    return exchange->task->Prepare(registry_, options_.limits, exchange->stop);
  });
  exchange->request_bytes = exchange->counted_bytes = ArenaBytes(exchange->task->request());
  if (!plan.ok() || plan->pieces == 0) return Complete(*exchange, plan.status());
  if (plan->quick) return Complete(*exchange, RunPiece(*exchange, 0));
  Enqueue(exchange, plan->pieces);
}

void Dispatcher::Enqueue(const std::shared_ptr<Exchange>& exchange, size_t pieces) {
  WorkerPool::Job job;
  job.caller = exchange->call.get();
  job.admitted = exchange->call->queued || exchange->revising;
  job.pieces = pieces;
  job.run = [this, exchange](size_t piece) { return RunPiece(*exchange, piece); };
  job.done = [this, exchange, pieces](const absl::Status& status) {
    const absl::StatusOr<bool> waits = Contained([&]() -> absl::StatusOr<bool> {
      WEFT_RETURN_IF_ERROR(status);
      return !std::exchange(exchange->revising, true) &&
             exchange->task->Await([this, exchange, pieces] { Enqueue(exchange, pieces); });
    });
    if (!waits.value_or(false)) Complete(*exchange, waits.status());
  };
  const absl::Status accepted = pool_.Submit(std::move(job));
  if (!accepted.ok()) return Complete(*exchange, accepted);
  exchange->call->queued = true;
}

absl::Status Dispatcher::Decode(Exchange& exchange) const {
  google::protobuf::Message& message = exchange.task->request();
  std::string bytes = std::move(exchange.request.bytes);
  if (exchange.request.compressed) {
    WEFT_ASSIGN_OR_RETURN(bytes, InflateRequest(bytes, options_.limits.request_bytes));
  }
  if (exchange.call->json) {
    WEFT_ASSIGN_OR_RETURN(bytes, RequestFromJson(bytes, message));
  }
  WEFT_RETURN_IF_ERROR(exchange.request.memory->Resize(WeighRequest(bytes, message)));
  return DecodeRequest(bytes, message);
}

absl::Status Dispatcher::RunPiece(Exchange& exchange, size_t piece) const {
  WEFT_RETURN_IF_ERROR(exchange.stop.Check());
  const auto run = [&] {
    const Limit& limit = options_.limits.work_bytes;
    const WorkScope scope(exchange.stop, "the memory for the work", limit.name, limit.value);
    return exchange.revising ? exchange.task->Revise(piece) : exchange.task->Run(piece);
  };
  WEFT_ASSIGN_OR_RETURN(const Usage usage, Contained(run));
  const std::lock_guard lock(exchange.mutex);
  Usage& sum = exchange.usage;
  sum.items += usage.items;
  sum.failed_items += usage.failed_items;
  sum.words += usage.words;
  sum.oov_words += usage.oov_words;
  sum.response_bytes += usage.response_bytes;
  for (const auto& [outcome, texts] : usage.upstream_outcomes)
    sum.upstream_outcomes[outcome] += texts;
  WEFT_RETURN_IF_ERROR(
      options_.limits.response_bytes.Check("the size of the response so far", sum.response_bytes));
  const size_t held = ArenaBytes(exchange.task->response()) + sum.response_bytes;
  WEFT_RETURN_IF_ERROR(
      options_.limits.response_memory.Check(kResponseMemory, held - exchange.request_bytes));
  if (held < exchange.counted_bytes + kResponseStepBytes) return absl::OkStatus();
  return exchange.request.memory->Grow(held - std::exchange(exchange.counted_bytes, held));
}

void Dispatcher::Complete(Exchange& exchange, const absl::Status& status) {
  const Call& call = *exchange.call;
  absl::StatusOr<std::string> response = Contained([&]() -> absl::StatusOr<std::string> {
    WEFT_RETURN_IF_ERROR(status);
    const Limit& limit = options_.limits.response_memory;
    const WorkScope scope(exchange.stop, kResponseMemory, limit.name, limit.value,
                          ArenaBytes(exchange.task->response()) - exchange.request_bytes);
    return exchange.encode(exchange.task->response());
  });
  const auto now = StopToken::Clock::now();
  // gRPC also cancels a call when its deadline passes.
  if (absl::IsCancelled(response.status()) && now >= call.deadline) {
    response = absl::DeadlineExceededError("the deadline passed");
  }
  const ServedModel* model = exchange.task->served_model();
  Record(call, model != nullptr ? model->name : "", response.status().code(),
         std::chrono::duration<double>(now - exchange.start).count(), exchange.usage);
  std::shared_ptr<QueueMemory::Share> memory = std::move(exchange.request.memory);
  if (memory != nullptr) memory->Set(response.ok() ? response->size() : 0);
  if (!response.ok()) return exchange.done(response.status());
  exchange.done(Payload{*std::move(response), false, std::move(memory)});
}

void Dispatcher::Record(const Call& call, const std::string& model, absl::StatusCode code,
                        double seconds, const Usage& usage) {
  metrics_.CountCall(call.method.name, model, code, seconds, usage);
  if (options_.log_calls) LogCall(call.method.name, call.request_id, model, code, seconds, usage);
}

std::string Dispatcher::RenderMetrics() const {
  return metrics_.Render({pool_.load(), options_.threads, gate_.open_streams(), memory_.used(),
                          registry_.All(), &upstreams_});
}

}  // namespace weft
