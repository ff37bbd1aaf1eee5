#include "weft/client.h"

#include <fcntl.h>
#include <grpcpp/create_channel_posix.h>
#include <grpcpp/grpcpp.h>

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/cord.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/src/resuming_stream.h"
#include "client/src/retry.h"
#include "client/src/target.h"
#include "weft/v1/weft.grpc.pb.h"

namespace weft {

struct Canceller::State {
  // False if the call must not start. `context` must be removed before it goes.
  bool Add(grpc::ClientContext* context) {
    const std::lock_guard lock(mutex);
    if (!cancelled) contexts.insert(context);
    return !cancelled;
  }

  // Gives whether the call was cancelled.
  bool Remove(grpc::ClientContext* context) {
    const std::lock_guard lock(mutex);
    contexts.erase(context);
    return cancelled;
  }

  void SleepUntil(client_internal::Clock::time_point time) {
    std::unique_lock lock(mutex);
    wake.wait_until(lock, time, [this] { return cancelled; });
  }

  std::mutex mutex;
  std::condition_variable wake;
  std::set<grpc::ClientContext*> contexts;
  bool cancelled = false;
};

Canceller::Canceller() : state_(std::make_shared<State>()) {}

void Canceller::Cancel() const {
  const std::lock_guard lock(state_->mutex);
  state_->cancelled = true;
  for (grpc::ClientContext* context : state_->contexts) context->TryCancel();
  state_->wake.notify_all();
}

struct Client::Channel {
  void AddHeaders(const CallSettings& settings, grpc::ClientContext& context) const {
    if (!options.token.empty()) context.AddMetadata("authorization", "Bearer " + options.token);
    for (const auto& [key, value] : settings.metadata) context.AddMetadata(key, value);
  }

  // A server that dies in mid-call shows as one of three codes, depending on when.
  absl::Status Convert(const grpc::Status& status) const {
    const auto code = static_cast<absl::StatusCode>(status.error_code());
    const bool lost = code == absl::StatusCode::kUnavailable ||
                      code == absl::StatusCode::kCancelled ||
                      (code == absl::StatusCode::kUnknown &&
                       absl::StrContains(status.error_message(), "Stream removed"));
    if (!lost) {
      absl::Status result(code, status.error_message());
      if (HasRetryInfo(status.error_details())) result.SetPayload(kRetryInfoType, absl::Cord());
      return result;
    }
    return absl::UnavailableError(absl::StrCat("no server is available at ",
                                               absl::StrJoin(options.addresses, ", "), ": ",
                                               status.error_message()));
  }

  // gRPC makes a connection only while some thread waits on it, or else every five seconds, and a
  // call that fails at once has not waited.
  void HelpReconnect() const {
    if (retries.while_unavailable <= absl::ZeroDuration()) return;
    connections->WaitForConnected(std::chrono::system_clock::now() + std::chrono::milliseconds(50));
  }

  ClientOptions options;
  client_internal::RetryPolicy retries;
  std::shared_ptr<grpc::Channel> connections;
  std::unique_ptr<v1::WeftService::Stub> stub;
};

namespace client_internal {
namespace {

using Stub = v1::WeftService::Stub;

bool UsesTls(const ClientOptions& options) {
  return options.tls || !options.tls_ca.empty() || !options.tls_certificate.empty() ||
         !options.tls_key.empty() || !options.tls_server_name.empty();
}

absl::Status CheckOptions(const ClientOptions& options) {
  if (options.stream_window < 1) return absl::InvalidArgumentError("stream_window is below 1");
  if (options.timeout <= absl::ZeroDuration()) {
    return absl::InvalidArgumentError("the timeout is not above 0");
  }
  // gRPC would abort on either of these.
  if (!std::all_of(options.token.begin(), options.token.end(), absl::ascii_isgraph)) {
    return absl::InvalidArgumentError("a token is printable ASCII without spaces");
  }
  if (options.tls_certificate.empty() != options.tls_key.empty()) {
    return absl::InvalidArgumentError("a client certificate and its key go together");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<grpc::Channel>> OpenChannel(const ClientOptions& options,
                                                           const Target& target) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);  // The server has the limit.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  if (target.descriptor >= 0) {
    if (UsesTls(options) || fcntl(target.descriptor, F_SETFL, O_NONBLOCK) != 0) {
      return absl::InvalidArgumentError("fd:N needs an open socket, and cannot use TLS");
    }
    return grpc::CreateCustomInsecureChannelFromFd("localhost", target.descriptor, arguments);
  }
  arguments.SetLoadBalancingPolicyName("round_robin");
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 1000);
  // Finds a server whose machine has vanished.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // Only a name can go through the environment's proxy.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, absl::StartsWith(target.uri, "dns:") ? 1 : 0);
  if (!UsesTls(options)) {
    return grpc::CreateCustomChannel(target.uri, grpc::InsecureChannelCredentials(), arguments);
  }
  const std::string& name =
      options.tls_server_name.empty() ? target.first_host : options.tls_server_name;
  if (!name.empty()) arguments.SetSslTargetNameOverride(name);
  return grpc::CreateCustomChannel(
      target.uri, grpc::SslCredentials({options.tls_ca, options.tls_key, options.tls_certificate}),
      arguments);
}

// gRPC would abort on a header that fails this.
absl::Status CheckHeader(const std::string& key, const std::string& value) {
  const auto fits = [](char c) { return absl::ascii_isalnum(c) || absl::StrContains("-_.", c); };
  if (key.empty() || !std::all_of(key.begin(), key.end(), fits) || absl::StartsWith(key, "grpc-")) {
    return absl::InvalidArgumentError(
        R"(a metadata key is letters, digits and "-_.", and does not start with "grpc-")");
  }
  if (absl::EndsWith(key, "-bin") || std::all_of(value.begin(), value.end(), absl::ascii_isprint)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat("the value of ", key, " is not printable ASCII"));
}

absl::Status CallWithRetries(const Client::Channel& channel, const Client::CallSettings& settings,
                             const std::function<grpc::Status(grpc::ClientContext*)>& call) {
  const Clock::time_point deadline = Clock::now() + ToClockDuration(settings.timeout);
  Canceller::State never;
  Canceller::State& cancellation = settings.cancellation ? *settings.cancellation : never;
  Backoff backoff(channel.retries);
  while (true) {
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + (deadline - Clock::now()));
    channel.AddHeaders(settings, context);
    if (!cancellation.Add(&context)) break;
    absl::Status status = channel.Convert(call(&context));
    if (cancellation.Remove(&context) && !status.ok()) break;
    const auto next = backoff.NextAttempt(status);
    if (!next || *next >= deadline) return status;
    cancellation.SleepUntil(*next);
    channel.HelpReconnect();
  }
  return absl::CancelledError("the call was cancelled");
}

template <typename Request, typename Response>
absl::StatusOr<Response> CallUnary(const Client::Channel& channel,
                                   const Client::CallSettings& settings,
                                   grpc::Status (Stub::*method)(grpc::ClientContext*,
                                                                const Request&, Response*),
                                   const Request& request) {
  Response response;
  absl::Status status = CallWithRetries(channel, settings, [&](grpc::ClientContext* context) {
    return (*channel.stub.*method)(context, request, &response);
  });
  if (!status.ok()) return status;
  return response;
}

template <typename Request, typename Response>
class GrpcAttempt final : public Attempt<Request, Response> {
 public:
  using Call = std::unique_ptr<grpc::ClientReaderWriter<Request, Response>>;
  using Method = Call (Stub::*)(grpc::ClientContext*);

  GrpcAttempt(std::shared_ptr<const Client::Channel> channel, const Client::CallSettings& settings,
              Method method)
      : channel_(std::move(channel)), method_(method) {
    channel_->AddHeaders(settings, context_);
  }

  void Open() override {
    channel_->HelpReconnect();
    call_ = (*channel_->stub.*method_)(&context_);
  }
  bool Write(const Request& request) override { return call_->Write(request); }
  void Close() override { call_->WritesDone(); }
  bool Read(Response* response) override {
    open_ = open_ && call_->Read(response);
    return open_;
  }
  absl::Status Finish() override { return channel_->Convert(call_->Finish()); }
  void Cancel() override { context_.TryCancel(); }

 private:
  const std::shared_ptr<const Client::Channel> channel_;
  const Method method_;
  grpc::ClientContext context_;
  Call call_;
  bool open_ = true;
};

template <typename Request, typename Response>
std::unique_ptr<Stream<Request, Response>> OpenStream(
    const std::shared_ptr<const Client::Channel>& channel, const Client::CallSettings& settings,
    std::unique_ptr<grpc::ClientReaderWriter<Request, Response>> (Stub::*method)(
        grpc::ClientContext*)) {
  return std::make_unique<ResumingStream<Request, Response>>(
      [=] { return std::make_unique<GrpcAttempt<Request, Response>>(channel, settings, method); },
      channel->options.stream_window, settings.timeout, channel->retries);
}

}  // namespace
}  // namespace client_internal

using client_internal::CallUnary;
using client_internal::OpenStream;
using client_internal::Stub;

absl::StatusOr<Client> Client::Create(const ClientOptions& options) {
  if (absl::Status status = client_internal::CheckOptions(options); !status.ok()) return status;
  const auto target = client_internal::ResolveTarget(options.addresses);
  if (!target.ok()) return target.status();
  const auto opened = client_internal::OpenChannel(options, *target);
  if (!opened.ok()) return opened.status();
  // A socket that was handed over cannot be connected again.
  const client_internal::RetryPolicy retries = {
      target->descriptor >= 0 ? absl::ZeroDuration() : options.retry_for,
      options.retry_for > absl::ZeroDuration()};
  return Client(std::make_shared<Channel>(
                    Channel{options, retries, *opened, v1::WeftService::NewStub(*opened)}),
                options.timeout);
}

Client::Client(std::shared_ptr<const Channel> channel, absl::Duration timeout)
    : channel_(std::move(channel)), settings_{timeout, {}, nullptr} {}

Client Client::WithTimeout(absl::Duration timeout) const {
  Client copy = *this;
  copy.settings_.timeout = std::max(timeout, absl::Milliseconds(1));
  return copy;
}

Client Client::WithCanceller(const Canceller& canceller) const {
  Client copy = *this;
  copy.settings_.cancellation = canceller.state_;
  return copy;
}

absl::StatusOr<Client> Client::WithMetadata(const std::string& key,
                                            const std::string& value) const {
  std::string lower = absl::AsciiStrToLower(key);
  if (absl::Status status = client_internal::CheckHeader(lower, value); !status.ok()) return status;
  Client copy = *this;
  copy.settings_.metadata.emplace_back(std::move(lower), value);
  return copy;
}

absl::StatusOr<v1::TranslateResponse> Client::Translate(const v1::TranslateRequest& request) const {
  return CallUnary(*channel_, settings_, &Stub::Translate, request);
}

absl::StatusOr<v1::ScoreNBestResponse> Client::ScoreNBest(
    const v1::ScoreNBestRequest& request) const {
  return CallUnary(*channel_, settings_, &Stub::ScoreNBest, request);
}

absl::StatusOr<v1::QueryLmResponse> Client::QueryLm(const v1::QueryLmRequest& request) const {
  return CallUnary(*channel_, settings_, &Stub::QueryLm, request);
}

absl::StatusOr<v1::PredictNextResponse> Client::PredictNext(
    const v1::PredictNextRequest& request) const {
  return CallUnary(*channel_, settings_, &Stub::PredictNext, request);
}

absl::StatusOr<v1::AlignResponse> Client::Align(const v1::AlignRequest& request) const {
  return CallUnary(*channel_, settings_, &Stub::Align, request);
}

absl::StatusOr<v1::CheckResponse> Client::Check(const v1::CheckRequest& request) const {
  return CallUnary(*channel_, settings_, &Stub::Check, request);
}

absl::StatusOr<v1::ListModelsResponse> Client::ListModels(
    const v1::ListModelsRequest& request) const {
  return CallUnary(*channel_, settings_, &Stub::ListModels, request);
}

std::unique_ptr<TranslateStream> Client::StreamTranslate() const {
  return OpenStream(channel_, settings_, &Stub::StreamTranslate);
}

std::unique_ptr<ScoreNBestStream> Client::StreamScoreNBest() const {
  return OpenStream(channel_, settings_, &Stub::StreamScoreNBest);
}

std::unique_ptr<QueryLmStream> Client::StreamQueryLm() const {
  return OpenStream(channel_, settings_, &Stub::StreamQueryLm);
}

std::unique_ptr<AlignStream> Client::StreamAlign() const {
  return OpenStream(channel_, settings_, &Stub::StreamAlign);
}

std::unique_ptr<CheckStream> Client::StreamCheck() const {
  return OpenStream(channel_, settings_, &Stub::StreamCheck);
}

}  // namespace weft
