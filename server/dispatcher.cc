#include "server/dispatcher.h"

#include <exception>
#include <mutex>
#include <new>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"
#include "server/logging.h"
#include "server/wire_format.h"

namespace weft {
namespace {

constexpr size_t kLargeRequestBytes = 512 << 10;

// An exception fails its call, and not the process.
template <typename Function>
auto Contained(const Function& function) -> decltype(function()) {
  try {
    return function();
  } catch (const std::bad_alloc&) {
    LogWarning("a call ran out of memory");
    return absl::ResourceExhaustedError("the server ran out of memory");
  } catch (const std::exception& error) {
    Log(Severity::kError, "a call failed with an exception");
    return absl::InternalError(absl::StrCat("internal error: ", error.what()));
  }
}

}  // namespace

// One request and its response.
struct Dispatcher::Exchange {
  std::shared_ptr<const Call> call;
  StopToken stop;
  std::unique_ptr<Task> task;
  Done done;
  StopToken::Clock::time_point start = StopToken::Clock::now();
  std::mutex mutex;  // For `usage`, while pieces run.
  Usage usage;
};

Dispatcher::Dispatcher(const Options& options, const Registry* registry, const BearerTokens* tokens,
                       Metrics* metrics)
    : options_(options),
      registry_(*registry),
      tokens_(*tokens),
      metrics_(*metrics),
      gate_(options.limits),
      pool_(options.threads, options.limits) {}

absl::Status Dispatcher::Admit(const Call& call, const std::shared_ptr<StreamFlow>& stream) {
  absl::Status status = tokens_.Check(call.authorization);
  if (status.ok()) status = gate_.Enter(stream);
  return status.ok() ? status : Refuse(call, status);
}

absl::Status Dispatcher::Refuse(const Call& call, absl::Status status) {
  Record(call, "", status.code(), 0, {});
  return status;
}

void Dispatcher::Handle(std::shared_ptr<const Call> call, bool first, absl::string_view request,
                        Done done) {
  // A request can grow fifty times as it is decoded, and only then can the queue weigh it. So each
  // format decodes one large request at a time.
  std::unique_lock decoding(call->json ? decoding_json_ : decoding_binary_, std::defer_lock);
  if (request.size() > kLargeRequestBytes) decoding.lock();
  const auto exchange = std::make_shared<Exchange>();
  exchange->stop = StopToken(&call->cancelled, call->deadline);
  exchange->task = call->method.new_task();
  exchange->call = std::move(call);
  exchange->done = std::move(done);
  const absl::StatusOr<Task::Plan> plan = Contained([&] { return Prepare(*exchange, request); });
  if (!plan.ok() || plan->pieces == 0) return Complete(*exchange, plan.status());
  if (plan->quick) return Complete(*exchange, RunPiece(*exchange, 0));

  WorkerPool::Job job;
  job.caller = exchange->call.get();
  job.admitted = !first;
  job.bytes = DecodedSize(request, exchange->task->request());
  job.pieces = plan->pieces;
  job.run = [this, exchange](size_t piece) { return RunPiece(*exchange, piece); };
  job.done = [this, exchange](const absl::Status& status) { Complete(*exchange, status); };
  const absl::Status accepted = pool_.Submit(std::move(job));
  if (!accepted.ok()) Complete(*exchange, accepted);
}

absl::StatusOr<Task::Plan> Dispatcher::Prepare(Exchange& exchange,
                                               absl::string_view request) const {
  // Again for each request, so that a revoked token ends the streams that it opened.
  WEFT_RETURN_IF_ERROR(tokens_.Check(exchange.call->authorization));
  const Limits& limits = options_.limits;
  WEFT_RETURN_IF_ERROR(limits.request_bytes.Check("the size of the request", request.size()));
  WEFT_RETURN_IF_ERROR(DecodeRequest(request, exchange.call->json, exchange.task->request()));
  return exchange.task->Prepare(registry_, limits, exchange.stop);
}

absl::Status Dispatcher::RunPiece(Exchange& exchange, size_t piece) const {
  WEFT_RETURN_IF_ERROR(exchange.stop.Check());
  WEFT_ASSIGN_OR_RETURN(const Usage usage, Contained([&] { return exchange.task->Run(piece); }));
  const std::lock_guard lock(exchange.mutex);
  Usage& sum = exchange.usage;
  sum.items += usage.items;
  sum.failed_items += usage.failed_items;
  sum.words += usage.words;
  sum.oov_words += usage.oov_words;
  sum.response_bytes += usage.response_bytes;
  return options_.limits.response_bytes.Check("the size of the response so far",
                                              sum.response_bytes);
}

void Dispatcher::Complete(Exchange& exchange, const absl::Status& status) {
  const Call& call = *exchange.call;
  absl::StatusOr<std::string> response = Contained([&]() -> absl::StatusOr<std::string> {
    WEFT_RETURN_IF_ERROR(status);
    return EncodeResponse(exchange.task->response(), call.json);
  });
  const auto now = StopToken::Clock::now();
  // gRPC also cancels a call when its deadline passes.
  if (absl::IsCancelled(status) && now >= call.deadline) {
    response = absl::DeadlineExceededError("the deadline passed");
  }
  const ServedModel* model = exchange.task->served_model();
  Record(call, model != nullptr ? model->name : "", response.status().code(),
         std::chrono::duration<double>(now - exchange.start).count(), exchange.usage);
  exchange.done(std::move(response));
}

void Dispatcher::Record(const Call& call, const std::string& model, absl::StatusCode code,
                        double seconds, const Usage& usage) {
  metrics_.CountCall(call.method.name, model, code, seconds, usage);
  if (options_.log_calls) LogCall(call.method.name, model, code, seconds, usage);
}

absl::StatusOr<std::string> Dispatcher::RenderMetrics(absl::string_view authorization) const {
  WEFT_RETURN_IF_ERROR(tokens_.Check(authorization));
  return metrics_.Render({pool_.load(), options_.threads, gate_.open_streams(), registry_.All()});
}

}  // namespace weft
