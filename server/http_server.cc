#include "server/http_server.h"

#include <atomic>
#include <future>
#include <thread>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "base/status.h"
#include "cli/json.h"
#include "server/http_connection.h"
#include "server/page.h"

namespace weft {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;

// A connection holds a thread. Calls may not take them all, so that probes are still answered.
constexpr int kHttpThreads = 128;
constexpr int kMostHttpCalls = 96;
constexpr size_t kMostHeaderBytes = 32 << 10;

constexpr char kJsonType[] = "application/json; charset=utf-8";

// The page may load its own files and make calls. It cannot turn a string into markup or script.
constexpr char kPagePolicy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

struct Route {
  const char* path;
  Method method;
};
constexpr Route kPostRoutes[] = {
    {"/v1/translate", {"Translate", NewTranslateTask}},
    {"/v1/score-nbest", {"ScoreNBest", NewScoreNBestTask}},
    {"/v1/query-lm", {"QueryLm", NewQueryLmTask}},
    {"/v1/predict-next", {"PredictNext", NewPredictNextTask}},
    {"/v1/align", {"Align", NewAlignTask}},
};
constexpr Route kModelsRoute = {"/v1/models", {"ListModels", NewListModelsTask}};

// The connection that this thread is serving.
thread_local HttpConnection* this_connection = nullptr;

int HttpStatusOf(const absl::Status& status) {
  switch (status.code()) {
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kFailedPrecondition:
    case absl::StatusCode::kOutOfRange:
      return 400;
    case absl::StatusCode::kUnauthenticated:
      return 401;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kResourceExhausted:
      return IsOverload(status) ? 429 : 413;  // HTTP libraries retry a 429.
    case absl::StatusCode::kCancelled:
    case absl::StatusCode::kUnavailable:
      return 503;
    case absl::StatusCode::kDeadlineExceeded:
      return 504;
    default:
      return 500;
  }
}

void SetError(const absl::Status& status, httplib::Response& response) {
  response.status = HttpStatusOf(status);
  if (IsOverload(status)) response.set_header("Retry-After", "1");
  if (absl::IsUnauthenticated(status)) response.set_header("WWW-Authenticate", "Bearer");
  response.set_content(absl::StrCat(R"({"error":{"code":)", status.raw_code(), R"(,"message":)",
                                    JsonString(status.message()), "}}\n"),
                       kJsonType);
}

void SetBody(absl::StatusOr<std::string> body, const char* type, httplib::Response& response) {
  if (!body.ok()) return SetError(body.status(), response);
  response.body = *std::move(body);
  if (response.body.back() != '\n') response.body += '\n';
  response.set_header("Content-Type", type);
}

// All else belongs in the body, and would be ignored here.
absl::Status CheckParameters(const httplib::Request& request) {
  for (const auto& [name, value] : request.params) {
    if (name == "timeout" || (name == "model" && request.path == kModelsRoute.path)) continue;
    return absl::InvalidArgumentError(
        absl::StrCat("this call's URL takes no parameter ", Quote(name)));
  }
  return absl::OkStatus();
}

absl::Status ReadTimeout(const httplib::Request& request, Call& call) {
  if (!request.has_param("timeout")) return absl::OkStatus();
  double timeout = 0;
  if (!absl::SimpleAtod(request.get_param_value("timeout"), &timeout) ||
      !(timeout > 0 && timeout <= 1e6)) {
    return absl::InvalidArgumentError("timeout is not a number of seconds up to 1000000");
  }
  call.deadline = StopToken::Clock::now() + std::chrono::duration_cast<StopToken::Clock::duration>(
                                                std::chrono::duration<double>(timeout));
  return absl::OkStatus();
}

// The limit applies to the body as it is after any decompression.
absl::StatusOr<std::string> ReadBody(const httplib::Request& request,
                                     const httplib::ContentReader& reader, const Limit& limit) {
  if (request.is_multipart_form_data() ||
      !(request.has_header("Content-Length") || request.has_header("Transfer-Encoding"))) {
    return absl::InvalidArgumentError("send the request as JSON in the body");
  }
  this_connection->Allow(2 * limit.value + kMostHeaderBytes, seconds(60));
  std::string body;
  const bool whole = reader([&](const char* bytes, size_t size) {
    body.append(bytes, size);
    return body.size() <= limit.value;
  });
  WEFT_RETURN_IF_ERROR(limit.Check("the size of the request so far", body.size()));
  if (!whole) return absl::InvalidArgumentError("the request's body is cut short or damaged");
  this_connection->out_of_step = false;
  return body;
}

// Runs once the headers are read. Only the POST routes may go on to read a body.
httplib::Server::HandlerResponse Screen(const httplib::Request& request,
                                        httplib::Response& response) {
  // Ranges would let a small request ask for a response many times over.
  const_cast<httplib::Request&>(request).ranges.clear();
  // cpp-httplib's Brotli takes longer than a translation.
  const_cast<httplib::Request&>(request).headers.erase("Accept-Encoding");
  const bool get = request.method == "GET" || request.method == "HEAD";
  this_connection->out_of_step =
      !get || request.has_header("Content-Length") || request.has_header("Transfer-Encoding");
  const bool is_call = std::any_of(std::begin(kPostRoutes), std::end(kPostRoutes),
                                   [&](const Route& route) { return request.path == route.path; });
  if (is_call ? request.method == "POST" : get) return httplib::Server::HandlerResponse::Unhandled;
  if (is_call) {
    SetError(absl::UnimplementedError("this path takes POST"), response);
    response.status = 405;
    response.set_header("Allow", "POST");
  } else {
    SetError(absl::NotFoundError("no such call"), response);
  }
  return httplib::Server::HandlerResponse::Handled;
}

class RunningHttpServer final : public HttpServer, private httplib::Server {
 public:
  RunningHttpServer(Endpoint endpoint, TlsIdentity tls, Dispatcher* dispatcher)
      : endpoint_(std::move(endpoint)), tls_(std::move(tls)), dispatcher_(*dispatcher) {
    new_task_queue = [] { return new httplib::ThreadPool(kHttpThreads); };
    set_tcp_nodelay(true);
    // The default has SO_REUSEPORT, under which two servers would share a port.
    set_socket_options([](socket_t socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    });
    set_default_headers({{"X-Content-Type-Options", "nosniff"}, {"Cache-Control", "no-store"}});
    set_pre_routing_handler(Screen);
    set_post_routing_handler([](const httplib::Request&, httplib::Response& response) {
      response.headers.erase("Keep-Alive");
      if (this_connection->out_of_step && !response.has_header("Connection")) {
        response.set_header("Connection", "close");
      }
    });
    AddCalls();
    AddProbes();
    AddPage();
  }

  ~RunningHttpServer() override {
    stopping_ = true;
    if (!listener_.joinable()) return;
    stop();
    listener_.join();
  }

  absl::Status Listen() {
    errno = EADDRNOTAVAIL;  // For a name that does not resolve.
    const int port = endpoint_.number == 0 ? bind_to_any_port(endpoint_.host)
                     : bind_to_port(endpoint_.host, endpoint_.number) ? endpoint_.number
                                                                      : -1;
    // cpp-httplib's own backlog is five.
    if (port < 0 || ::listen(svr_sock_, SOMAXCONN) != 0) {
      return ErrnoError(errno, "cannot listen on " + endpoint_.ToString());
    }
    endpoint_.number = port;
    listener_ = std::thread([this] { listen_after_bind(); });
    while (!is_running()) std::this_thread::sleep_for(milliseconds(1));  // Or stop() is lost.
    return absl::OkStatus();
  }

  const Endpoint& endpoint() const override { return endpoint_; }
  void ReportNotServing() override { ready_ = false; }

 private:
  void AddCalls() {
    for (const Route& route : kPostRoutes) {
      Post(route.path, [this, route](const httplib::Request& request, httplib::Response& response,
                                     const httplib::ContentReader& reader) {
        SetBody(Answer(route.method, request, &reader), kJsonType, response);
      });
    }
    Get(kModelsRoute.path, [this](const httplib::Request& request, httplib::Response& response) {
      SetBody(Answer(kModelsRoute.method, request, nullptr), kJsonType, response);
    });
  }

  void AddProbes() {
    Get("/healthz", [](const httplib::Request&, httplib::Response& response) {
      response.set_content("ok\n", "text/plain");
    });
    Get("/readyz", [this](const httplib::Request&, httplib::Response& response) {
      const bool ready = ready_;
      response.status = ready ? 200 : 503;
      response.set_content(ready ? "ok\n" : "shutting down\n", "text/plain");
    });
    Get("/metrics", [this](const httplib::Request& request, httplib::Response& response) {
      SetBody(dispatcher_.RenderMetrics(request.get_header_value("Authorization")),
              "text/plain; version=0.0.4; charset=utf-8", response);
    });
  }

  void AddPage() {
    for (const PageFile& file : PageFiles()) {
      Get(absl::StrReplaceAll(file.path, {{".", "\\."}}),
          [&file](const httplib::Request&, httplib::Response& response) {
            response.set_header("Content-Security-Policy", kPagePolicy);
            response.set_content(file.content, file.type);
          });
    }
    set_error_handler(HandlerWithResponse([](const httplib::Request&, httplib::Response& response) {
      if (response.status != 404 || !response.body.empty()) return HandlerResponse::Unhandled;
      SetError(absl::NotFoundError("no such page"), response);
      return HandlerResponse::Handled;
    }));
  }

  // `reader` is null for ListModels, which has no body.
  absl::StatusOr<std::string> Answer(Method method, const httplib::Request& request,
                                     const httplib::ContentReader* reader) {
    const auto call = std::make_shared<Call>();
    call->method = method;
    call->json = true;
    call->authorization = request.get_header_value("Authorization");
    WEFT_RETURN_IF_ERROR(dispatcher_.Admit(*call));
    const absl::Cleanup leave = [this] {
      --calls_;
      dispatcher_.gate().Leave();
    };
    const auto receive = [&]() -> absl::StatusOr<std::string> {
      if (++calls_ > kMostHttpCalls) {
        return absl::ResourceExhaustedError(
            absl::StrCat(kOverloaded, "it takes ", kMostHttpCalls, " HTTP calls at a time"));
      }
      WEFT_RETURN_IF_ERROR(CheckParameters(request));
      WEFT_RETURN_IF_ERROR(ReadTimeout(request, *call));
      if (reader == nullptr) {
        return absl::StrCat(R"({"model":)", JsonString(request.get_param_value("model")), "}");
      }
      return ReadBody(request, *reader, dispatcher_.options().limits.request_bytes);
    };
    const absl::StatusOr<std::string> body = receive();
    if (!body.ok()) return dispatcher_.Refuse(*call, body.status());
    return AwaitResponse(call, *body);
  }

  absl::StatusOr<std::string> AwaitResponse(const std::shared_ptr<Call>& call,
                                            const std::string& body) {
    const auto promise = std::make_shared<std::promise<absl::StatusOr<std::string>>>();
    auto response = promise->get_future();
    dispatcher_.Handle(call, /*first=*/true, body, [promise](absl::StatusOr<std::string> answer) {
      promise->set_value(std::move(answer));
    });
    while (response.wait_for(milliseconds(20)) != std::future_status::ready) {
      if (stopping_ || this_connection->ClientHasGone()) call->cancelled = true;
      WEFT_RETURN_IF_ERROR(StopToken(&call->cancelled, call->deadline).Check());
    }
    return response.get();
  }

  bool process_and_close_socket(socket_t socket) override {
    HttpConnection connection(socket);
    this_connection = &connection;
    bool open = !stopping_ && connection.Handshake(tls_);
    while (open && AwaitRequest(connection)) {
      connection.Allow(kMostHeaderBytes, seconds(10));
      connection.out_of_step = true;
      bool closed = false;
      open = process_request(connection, /*close_connection=*/false, closed, nullptr) && !closed &&
             !connection.out_of_step;
    }
    this_connection = nullptr;
    return true;
  }

  // An idle connection gives its thread back after five seconds.
  bool AwaitRequest(const HttpConnection& connection) const {
    for (int tries = 0; tries < 50 && !stopping_; ++tries) {
      if (connection.AwaitInput(milliseconds(100))) return true;
    }
    return false;
  }

  Endpoint endpoint_;
  const TlsIdentity tls_;
  Dispatcher& dispatcher_;
  std::atomic<bool> ready_ = true;
  std::atomic<bool> stopping_ = false;
  std::atomic<int> calls_ = 0;
  std::thread listener_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const Endpoint& endpoint,
                                                              const TlsIdentity& tls,
                                                              Dispatcher* dispatcher) {
  auto server = std::make_unique<RunningHttpServer>(endpoint, tls, dispatcher);
  WEFT_RETURN_IF_ERROR(server->Listen());
  return server;
}

}  // namespace weft
