#include "server/grpc_server.h"

#include <fcntl.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/server_posix.h>

#include <algorithm>
#include <atomic>
#include <climits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"
#include "base/utf8.h"
#include "weft/v1/weft.grpc.pb.h"

namespace weft {
namespace {

using Context = grpc::CallbackServerContext;

grpc::Status ToGrpcStatus(const absl::Status& status) {
  // The message travels in a header, and clients drop a call whose headers pass 8 KiB.
  constexpr size_t kLongest = 1000;
  return {static_cast<grpc::StatusCode>(status.code()),
          EscapeControls(status.message().substr(0, kLongest))};
}

grpc::ByteBuffer ToBuffer(const std::string& bytes) {
  const grpc::Slice slice(bytes);
  return {&slice, 1};
}

grpc::Slice Flatten(const grpc::ByteBuffer& buffer) {
  grpc::Slice slice;
  if (!buffer.TrySingleSlice(&slice).ok()) buffer.DumpToSingleSlice(&slice);
  return slice;
}

absl::string_view View(const grpc::Slice& slice) {
  return {reinterpret_cast<const char*>(slice.begin()), slice.size()};
}

std::shared_ptr<Call> MakeCall(Method method, const Context& context) {
  auto call = std::make_shared<Call>();
  call->method = method;
  const auto header = context.client_metadata().find("authorization");
  if (header != context.client_metadata().end()) {
    call->authorization.assign(header->second.data(), header->second.size());
  }
  const auto left = context.deadline() - std::chrono::system_clock::now();
  if (left < std::chrono::hours(24 * 365)) call->deadline = StopToken::Clock::now() + left;
  return call;
}

// Reactors delete themselves when gRPC is done with them.
class UnaryReactor final : public grpc::ServerUnaryReactor {
 public:
  UnaryReactor(Dispatcher& dispatcher, std::shared_ptr<Call> call, const grpc::ByteBuffer& request,
               grpc::ByteBuffer* response)
      : dispatcher_(dispatcher), call_(std::move(call)) {
    const absl::Status admitted = dispatcher_.Admit(*call_);
    admitted_ = admitted.ok();
    if (!admitted_) {
      Finish(ToGrpcStatus(admitted));
      return;
    }
    dispatcher_.Handle(call_, /*first=*/true, View(Flatten(request)),
                       [this, response](const absl::StatusOr<std::string>& bytes) {
                         if (bytes.ok()) *response = ToBuffer(*bytes);
                         Finish(ToGrpcStatus(bytes.status()));
                       });
  }

 private:
  void OnCancel() override { call_->cancelled = true; }

  void OnDone() override {
    if (admitted_) dispatcher_.gate().Leave();
    delete this;
  }

  Dispatcher& dispatcher_;
  const std::shared_ptr<Call> call_;
  bool admitted_ = false;
};

using RawStream = grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>;

class StreamReactor final : public RawStream, private StreamFlow::Transport {
 public:
  StreamReactor(Dispatcher& dispatcher, std::shared_ptr<Call> call)
      : dispatcher_(dispatcher), call_(std::move(call)) {
    // Enough requests of one item each to keep every worker busy.
    const StreamFlow::Window window = {static_cast<size_t>(2 * dispatcher.options().threads + 4),
                                       dispatcher.options().limits.request_bytes.value};
    flow_ = std::make_shared<StreamFlow>(static_cast<Transport*>(this), window);
    const absl::Status admitted = dispatcher_.Admit(*call_, flow_);
    admitted_ = admitted.ok();
    admitted_ ? flow_->Start() : flow_->Abort(admitted);
  }

 private:
  void Read() override { StartRead(&request_); }

  void Write(const std::string& response) override {
    response_ = ToBuffer(response);
    StartWrite(&response_);
  }

  void End(const absl::Status& status) override {
    call_->cancelled = true;
    Finish(ToGrpcStatus(status));
  }

  void OnReadDone(bool ok) override {
    if (!ok) return flow_->OnEndOfRequests();
    const grpc::Slice request = Flatten(request_);
    request_.Clear();
    flow_->OnRequest(request.size(), [&](uint64_t number) {
      dispatcher_.Handle(call_, number == 0, View(request),
                         [flow = flow_, number](absl::StatusOr<std::string> response) {
                           flow->OnResponse(number, std::move(response));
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

  Dispatcher& dispatcher_;
  const std::shared_ptr<Call> call_;
  std::shared_ptr<StreamFlow> flow_;
  bool admitted_ = false;
  grpc::ByteBuffer request_;
  grpc::ByteBuffer response_;
};

// The methods take bytes. Left to gRPC, a request that does not parse would end a stream as if all
// were well, and fail a unary call without a word.
using Stubs = v1::WeftService;
using RawService = Stubs::WithRawCallbackMethod_Translate<
    Stubs::WithRawCallbackMethod_StreamTranslate<Stubs::WithRawCallbackMethod_ScoreNBest<
        Stubs::WithRawCallbackMethod_StreamScoreNBest<Stubs::WithRawCallbackMethod_QueryLm<
            Stubs::WithRawCallbackMethod_StreamQueryLm<Stubs::WithRawCallbackMethod_PredictNext<
                Stubs::WithRawCallbackMethod_ListModels<Stubs::WithRawCallbackMethod_Align<
                    Stubs::WithRawCallbackMethod_StreamAlign<Stubs::Service>>>>>>>>>>;

class WeftService final : public RawService {
 public:
  explicit WeftService(Dispatcher* dispatcher) : dispatcher_(*dispatcher) {}

 private:
  using Bytes = grpc::ByteBuffer;
  using Unary = grpc::ServerUnaryReactor;

  Unary* Translate(Context* context, const Bytes* request, Bytes* response) override {
    return Answer({"Translate", NewTranslateTask}, context, request, response);
  }
  Unary* ScoreNBest(Context* context, const Bytes* request, Bytes* response) override {
    return Answer({"ScoreNBest", NewScoreNBestTask}, context, request, response);
  }
  Unary* QueryLm(Context* context, const Bytes* request, Bytes* response) override {
    return Answer({"QueryLm", NewQueryLmTask}, context, request, response);
  }
  Unary* PredictNext(Context* context, const Bytes* request, Bytes* response) override {
    return Answer({"PredictNext", NewPredictNextTask}, context, request, response);
  }
  Unary* ListModels(Context* context, const Bytes* request, Bytes* response) override {
    return Answer({"ListModels", NewListModelsTask}, context, request, response);
  }
  Unary* Align(Context* context, const Bytes* request, Bytes* response) override {
    return Answer({"Align", NewAlignTask}, context, request, response);
  }
  RawStream* StreamAlign(Context* context) override {
    return Open({"StreamAlign", NewAlignTask}, context);
  }
  RawStream* StreamTranslate(Context* context) override {
    return Open({"StreamTranslate", NewTranslateTask}, context);
  }
  RawStream* StreamScoreNBest(Context* context) override {
    return Open({"StreamScoreNBest", NewScoreNBestTask}, context);
  }
  RawStream* StreamQueryLm(Context* context) override {
    return Open({"StreamQueryLm", NewQueryLmTask}, context);
  }

  Unary* Answer(Method method, Context* context, const Bytes* request, Bytes* response) {
    return new UnaryReactor(dispatcher_, MakeCall(method, *context), *request, response);
  }
  RawStream* Open(Method method, Context* context) {
    return new StreamReactor(dispatcher_, MakeCall(method, *context));
  }

  Dispatcher& dispatcher_;
};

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
  // Reflection takes a thread for each of its calls.
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(32));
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
    grpc::EnableDefaultHealthCheckService(true);
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    grpc::ServerBuilder builder;
    builder.RegisterService(&service_);
    // Above our limit, whose refusal has a name; gRPC's stops what is far beyond it.
    builder.SetMaxReceiveMessageSize(
        static_cast<int>(std::min<uint64_t>(4 * limits.request_bytes.value + (4 << 20), INT_MAX)));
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
    server_->GetHealthCheckService()->SetServingStatus(Stubs::service_full_name(), true);
    if (connected) grpc::AddInsecureChannelFromFd(server_.get(), endpoint_.number);
    if (endpoint_.kind == Endpoint::Kind::kTcp) endpoint_.number = port;
    self_ = std::make_unique<grpc::GenericStub>(server_->InProcessChannel({}));
    return absl::OkStatus();
  }

  const Endpoint& endpoint() const override { return endpoint_; }

  void ReportNotServing() override { server_->GetHealthCheckService()->Shutdown(); }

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
  WeftService service_;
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
