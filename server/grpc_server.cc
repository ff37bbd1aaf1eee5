#include "server/grpc_server.h"

#include <fcntl.h>
#include <grpc/support/log.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/server_posix.h>

#include <algorithm>
#include <atomic>
#include <climits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/log.h"
#include "base/status.h"
#include "proto/retry_info.h"
#include "server/grpc_standard_services.h"
#include "server/logging.h"

namespace weft {
namespace {

constexpr char kRequestIdKey[] = "x-request-id";

std::string MetadataOf(const RawContext& context, const char* key) {
  const auto found = context.client_metadata().find(key);
  if (found == context.client_metadata().end()) return "";
  return {found->second.data(), found->second.size()};
}

std::shared_ptr<Call> MakeCall(Method method, const RawContext& context) {
  auto call = std::make_shared<Call>();
  call->method = method;
  call->authorization = MetadataOf(context, "authorization");
  call->request_id = CleanRequestId(MetadataOf(context, kRequestIdKey));
  const auto left = context.deadline() - std::chrono::system_clock::now();
  if (left < std::chrono::hours(24 * 365)) call->deadline = StopToken::Clock::now() + left;
  return call;
}

// What unary calls and streams share. Reactors delete themselves when gRPC is done with them.
class CallReactor : public RawStream {
 protected:
  CallReactor(Dispatcher& dispatcher, Method method, RawContext* context)
      : dispatcher_(dispatcher), call_(MakeCall(method, *context)), context_(*context) {
    if (!call_->request_id.empty()) context_.AddTrailingMetadata(kRequestIdKey, call_->request_id);
  }

  // Passes on the request that was just read.
  void Dispatch(Dispatcher::Done done) {
    auto request = TakeMessage(request_, dispatcher_.options().limits.request_bytes);
    if (!request.ok()) return done(dispatcher_.Refuse(*call_, request.status()));
    dispatcher_.Handle(call_, *std::move(request), std::move(done));
  }

  // Headers wait for a response, because gRPC retries no call that has sent any.
  const grpc::ByteBuffer* PrepareResponse(const std::string& bytes) {
    if (!std::exchange(responded_, true) && !call_->request_id.empty()) {
      context_.AddInitialMetadata(kRequestIdKey, call_->request_id);
    }
    response_ = ToBuffer(bytes);
    return &response_;
  }

  // Overload and a request past a limit have one code, so this tells a retry policy which it is.
  void FinishWith(const absl::Status& status) {
    const grpc::Status plain = ToGrpcStatus(status);
    if (absl::IsResourceExhausted(status)) {
      context_.AddTrailingMetadata("grpc-retry-pushback-ms", IsOverload(status) ? "1000" : "-1");
    }
    Finish({plain.error_code(), plain.error_message(),
            IsOverload(status) ? StatusWithRetryInfo(plain.error_code(), plain.error_message(), 1)
                               : ""});
  }

  Dispatcher& dispatcher_;
  const std::shared_ptr<Call> call_;
  bool admitted_ = false;
  grpc::ByteBuffer request_;
  grpc::ByteBuffer response_;

 private:
  RawContext& context_;
  bool responded_ = false;
};

class UnaryReactor final : public CallReactor {
 public:
  UnaryReactor(Dispatcher& dispatcher, Method method, RawContext* context)
      : CallReactor(dispatcher, method, context) {
    const absl::Status admitted = dispatcher_.Admit(*call_);
    admitted_ = admitted.ok();
    admitted_ ? StartRead(&request_) : FinishWith(admitted);
  }

 private:
  void OnReadDone(bool ok) override {
    if (!ok) return FinishWith(dispatcher_.Refuse(*call_, absl::CancelledError("no request came")));
    Dispatch([this](const absl::StatusOr<Payload>& response) {
      if (!response.ok()) return FinishWith(response.status());
      memory_ = response->memory;
      StartWriteAndFinish(PrepareResponse(response->bytes), {}, grpc::Status::OK);
    });
  }

  void OnCancel() override { call_->cancelled = true; }

  void OnDone() override {
    memory_.reset();
    if (admitted_) dispatcher_.gate().Leave();
    delete this;
  }

  std::shared_ptr<QueueMemory::Share> memory_;
};

class StreamReactor final : public CallReactor, private StreamFlow::Transport {
 public:
  StreamReactor(Dispatcher& dispatcher, Method method, RawContext* context)
      : CallReactor(dispatcher, method, context) {
    // Enough requests of one item each to keep every worker busy, and never so many bytes that
    // those read ahead crowd out the first. Their responses still may.
    const Limits& limits = dispatcher.options().limits;
    const StreamFlow::Window window = {
        static_cast<size_t>(2 * dispatcher.options().threads + 4),
        std::min(limits.request_bytes.value, limits.queue_bytes.value / 16 + 1)};
    flow_ = std::make_shared<StreamFlow>(static_cast<Transport*>(this), window);
    const absl::Status admitted = dispatcher_.Admit(*call_, flow_);
    admitted_ = admitted.ok();
    admitted_ ? flow_->Start() : flow_->Abort(admitted);
  }

 private:
  void Read() override { StartRead(&request_); }
  void Write(const std::string& response) override { StartWrite(PrepareResponse(response)); }

  void End(const absl::Status& status) override {
    call_->cancelled = true;
    FinishWith(status);
  }

  void OnReadDone(bool ok) override {
    if (!ok) return flow_->OnEndOfRequests();
    flow_->OnRequest(request_.Length(), [&](uint64_t number) {
      Dispatch([flow = flow_, number](absl::StatusOr<Payload> response) {
        if (!response.ok()) return flow->OnResponse(number, response.status());
        flow->OnResponse(number, std::move(response->bytes), std::move(response->memory));
      });
    });
  }

  void OnWriteDone(bool ok) override {
    response_.Clear();
    ok ? flow_->OnWritten() : OnCancel();
  }

  void OnCancel() override { flow_->Abort(absl::CancelledError("the call was cancelled")); }

  void OnDone() override {
    if (admitted_) dispatcher_.gate().Leave(flow_);
    delete this;
  }

  std::shared_ptr<StreamFlow> flow_;
};

class AllServices final : public grpc::CallbackGenericService {
 public:
  explicit AllServices(Dispatcher* dispatcher)
      : dispatcher_(*dispatcher), standard_(dispatcher->options().limits) {}

  StandardServices& standard() { return standard_; }

 private:
  RawStream* CreateReactor(RawContext* context) override {
    absl::string_view name = context->method();
    if (absl::ConsumePrefix(&name, "/weft.v1.WeftService/")) {
      for (const Method& method : kMethods) {
        if (name != method.name) continue;
        if (method.http_path == nullptr) return new StreamReactor(dispatcher_, method, context);
        return new UnaryReactor(dispatcher_, method, context);
      }
    }
    if (RawStream* standard = standard_.Open(context)) return standard;
    return RefuseUnread(absl::UnimplementedError("this server has no such method"));
  }

  Dispatcher& dispatcher_;
  StandardServices standard_;
};

void BoundMemory(const Limits& limits, grpc::ServerBuilder& builder) {
  // Above our limit, whose refusal has a name.
  const uint64_t largest = 4 * limits.request_bytes.value + (4 << 20);
  builder.SetMaxReceiveMessageSize(static_cast<int>(std::min<uint64_t>(largest, INT_MAX)));
  // gRPC checks that size only once the message has come. Past this, it resets calls.
  builder.SetResourceQuota(grpc::ResourceQuota().Resize(
      std::max<uint64_t>({limits.queue_bytes.value, 2 * largest, 64 << 20})));
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
  // A call that is not being read can then send 64 KiB, and not as much as the network carries.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
}

std::shared_ptr<grpc::ServerCredentials> MakeServerCredentials(const TlsIdentity& tls) {
  if (!tls.enabled()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options(
      tls.client_ca_pem.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  options.pem_root_certs = tls.client_ca_pem;
  options.pem_key_cert_pairs.push_back({tls.key_pem, tls.certificate_pem});
  return grpc::SslServerCredentials(options);
}

void ConfigureListener(grpc::ServerBuilder& builder) {
  // Or a second server on the same port would start, and take half of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Finds clients that vanished, and lets clients do the same.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
}

// gRPC's account of a port that it could not open is a page long, and ends with the cause.
std::string listen_failure;  // Written only by the thread that starts the server.
thread_local bool starting_to_listen = false;

void LogFromGrpc(gpr_log_func_args* entry) {
  if (starting_to_listen) {
    listen_failure = entry->message;
  } else {
    LogWarning(absl::StrCat("gRPC: ", entry->message));
  }
}

absl::Status ListenError(const Endpoint& endpoint) {
  constexpr absl::string_view kKey = "os_error:\"";
  const size_t key = listen_failure.rfind(std::string(kKey));
  std::string cause = "the address is not valid here";
  if (key != std::string::npos) {
    cause = listen_failure.substr(key + kKey.size());
    cause.resize(std::min(cause.find('"'), cause.size()));
  }
  return absl::UnavailableError(
      absl::StrCat("cannot listen on ", endpoint.ToString(), ": ", cause));
}

class RunningGrpcServer final : public GrpcServer {
 public:
  RunningGrpcServer(Endpoint endpoint, Dispatcher* dispatcher)
      : endpoint_(std::move(endpoint)), service_(dispatcher) {}

  ~RunningGrpcServer() override {
    if (server_ == nullptr) return;
    self_.reset();
    server_->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(500));
  }

  absl::Status Listen(const TlsIdentity& tls, std::optional<double> max_age_seconds,
                      const Limits& limits) {
    gpr_set_log_function(LogFromGrpc);
    WEFT_RETURN_IF_ERROR(endpoint_.CheckSocketIsFree());
    grpc::ServerBuilder builder;
    builder.RegisterCallbackGenericService(&service_);
    BoundMemory(limits, builder);
    const bool connected = endpoint_.kind == Endpoint::Kind::kDescriptor;
    int port = 0;
    if (!connected) {
      ConfigureListener(builder);
      if (max_age_seconds) {
        builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS,
                                   static_cast<int>(*max_age_seconds * 1000));
      }
      builder.AddListeningPort(endpoint_.ToString(), MakeServerCredentials(tls), &port);
    } else if (fcntl(endpoint_.number, F_SETFL, O_NONBLOCK) != 0) {
      return ErrnoError(errno, endpoint_.ToString());
    }
    starting_to_listen = true;
    server_ = builder.BuildAndStart();
    starting_to_listen = false;
    if (server_ == nullptr) return ListenError(endpoint_);
    if (connected) grpc::AddInsecureChannelFromFd(server_.get(), endpoint_.number);
    if (endpoint_.kind == Endpoint::Kind::kTcp) endpoint_.number = port;
    self_ = std::make_unique<grpc::GenericStub>(server_->InProcessChannel({}));
    return absl::OkStatus();
  }

  const Endpoint& endpoint() const override { return endpoint_; }

  void ReportNotServing() override { service_.standard().ReportNotServing(); }

  void KeepAwake() override {
    struct Ping {
      grpc::ClientContext context;
      grpc::ByteBuffer request = ToBuffer("");
      grpc::ByteBuffer response;
    };
    const auto ping = std::make_shared<Ping>();
    self_->UnaryCall(&ping->context, "/grpc.health.v1.Health/Check", {}, &ping->request,
                     &ping->response, [ping](const grpc::Status&) {});
  }

 private:
  Endpoint endpoint_;
  AllServices service_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<grpc::GenericStub> self_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<GrpcServer>> GrpcServer::Start(const Endpoint& endpoint,
                                                              const TlsIdentity& tls,
                                                              std::optional<double> max_age_seconds,
                                                              Dispatcher* dispatcher) {
  auto server = std::make_unique<RunningGrpcServer>(endpoint, dispatcher);
  WEFT_RETURN_IF_ERROR(server->Listen(tls, max_age_seconds, dispatcher->options().limits));
  return server;
}

}  // namespace weft
