#include "server/http_server.h"

#include <atomic>
#include <future>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "base/status.h"
#include "cli/json.h"
#include "model/source_text.h"
#include "server/http_body.h"
#include "server/http_loop.h"
#include "server/libretranslate.h"
#include "server/logging.h"
#include "server/page.h"

namespace weft {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;

constexpr char kJsonType[] = "application/json; charset=utf-8";

// The page may load its own files and make calls. It cannot turn a string into markup or script.
constexpr char kPagePolicy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

constexpr char kLibreTranslatePath[] = "/translate";
constexpr char kLibreLanguagesPath[] = "/languages";

// LibreTranslate's key is in the body, so such bodies are read before their sender is known. They
// may take only a part of the call threads, and have memory of their own.
constexpr int kMostUnknownSenders = 32;
constexpr uint64_t kUnknownSendersRequests = 2;  // Of the largest size.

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
    case absl::StatusCode::kPermissionDenied:
      return 403;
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

// LibreTranslate's errors are strings, and its status for a wrong key is 403.
void SetLibreError(const absl::Status& status, httplib::Response& response) {
  response.status = absl::IsUnauthenticated(status) ? 403 : HttpStatusOf(status);
  if (IsOverload(status)) response.set_header("Retry-After", "1");
  response.set_content(absl::StrCat(R"({"error":)", JsonString(status.message()), "}\n"),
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
    if (name == "timeout" || (name == "model" && request.path == kListModelsMethod.http_path))
      continue;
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

// Null unless POST to this path makes a call.
const Method* PostMethodAt(const std::string& path) {
  if (path == kLibreTranslatePath) return &kTranslateMethod;
  if (path == kListModelsMethod.http_path) return nullptr;
  for (const Method& method : kMethods) {
    if (method.http_path != nullptr && path == method.http_path) return &method;
  }
  return nullptr;
}

std::shared_ptr<Call> MakeHttpCall(Method method) {
  auto call = std::make_shared<Call>();
  call->method = method;
  call->json = true;
  call->authorization = std::string(this_connection->Header("Authorization"));
  call->request_id = CleanRequestId(this_connection->Header("X-Request-Id"));
  return call;
}

class RunningHttpServer final : public HttpServer, private httplib::Server {
 public:
  RunningHttpServer(Endpoint endpoint, HttpSettings settings, Dispatcher* dispatcher)
      : endpoint_(std::move(endpoint)),
        settings_(std::move(settings)),
        dispatcher_(*dispatcher),
        limits_(dispatcher->options().limits),
        unknown_senders_memory_({"for bodies whose key is unread", "",
                                 kUnknownSendersRequests * limits_.request_bytes.value}) {
    set_tcp_nodelay(true);
    // The default has SO_REUSEPORT, under which two servers would share a port.
    set_socket_options([](socket_t socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    });
    set_default_headers({{"X-Content-Type-Options", "nosniff"}, {"Cache-Control", "no-store"}});
    set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      return Screen(request, response) ? HandlerResponse::Unhandled : HandlerResponse::Handled;
    });
    set_post_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      AddHeaders(request, response);
    });
    AddCalls();
    AddLibreTranslate();
    AddProbes();
    AddPage();
  }

  absl::Status Listen(const TlsIdentity& tls) {
    errno = EADDRNOTAVAIL;  // For a name that does not resolve.
    const int port = endpoint_.number == 0 ? bind_to_any_port(endpoint_.host)
                     : bind_to_port(endpoint_.host, endpoint_.number) ? endpoint_.number
                                                                      : -1;
    // cpp-httplib's own backlog is five.
    if (port < 0 || ::listen(svr_sock_, SOMAXCONN) != 0) {
      return ErrnoError(errno, "cannot listen on " + endpoint_.ToString());
    }
    endpoint_.number = port;
    const auto answer = [this](HttpConnection& connection) { AnswerRequest(connection); };
    WEFT_ASSIGN_OR_RETURN(loop_,
                          HttpLoop::Start(svr_sock_, {tls, seconds(settings_.idle_timeout_seconds),
                                                      limits_.http_connections, answer}));
    return absl::OkStatus();
  }

  const Endpoint& endpoint() const override { return endpoint_; }
  void ReportNotServing() override { ready_ = false; }

 private:
  void AnswerRequest(HttpConnection& connection) {
    this_connection = &connection;
    connection.Allow(HttpConnection::kMostBufferedBytes);
    connection.WaitUntil({});
    connection.out_of_step = true;
    bool closed = false;
    const bool sound = process_request(connection, /*close_connection=*/false, closed, nullptr);
    connection.last |= !sound || closed || connection.out_of_step;
  }

  // Runs once the headers are read. False if that settles the response. Only a POST to a call's
  // path may go on to read a body.
  bool Screen(const httplib::Request& request, httplib::Response& response) const {
    // Ranges would let a small request ask for a response many times over.
    const_cast<httplib::Request&>(request).ranges.clear();
    // cpp-httplib's Brotli takes longer than a translation.
    const_cast<httplib::Request&>(request).headers.erase("Accept-Encoding");
    HttpConnection& connection = *this_connection;
    const bool post = request.method == "POST";
    connection.out_of_step =
        post || request.has_header("Transfer-Encoding") ||
        (request.has_header("Content-Length") && connection.Header("Content-Length") != "0");
    const std::string& path = request.path;
    const bool libre = path == kLibreTranslatePath || path == kLibreLanguagesPath;
    const auto refuse = [&](const absl::Status& status) {
      libre ? SetLibreError(status, response) : SetError(status, response);
      return false;
    };
    // Probes and scrapers address a replica by its number.
    const bool open =
        path == "/healthz" || path == "/readyz" || (path == "/metrics" && settings_.public_metrics);
    const absl::Status allowed =
        settings_.access.Check(connection.Header("Host"), connection.Header("Origin"));
    if (!open && !allowed.ok()) return refuse(allowed);
    if (request.method == "OPTIONS" && settings_.access.SharesWith(connection.Header("Origin"))) {
      response.status = 204;
      response.set_header("Access-Control-Allow-Methods", "GET, POST");
      response.set_header("Access-Control-Allow-Headers",
                          "Authorization, Content-Encoding, Content-Type, X-Request-Id");
      response.set_header("Access-Control-Max-Age", "600");
      return false;
    }
    const Method* method = PostMethodAt(path);
    if (method == nullptr) {
      return request.method == "GET" || request.method == "HEAD" ||
             refuse(absl::NotFoundError("no such call"));
    }
    if (!post) {
      refuse(absl::UnimplementedError("this path takes POST"));
      response.status = 405;
      response.set_header("Allow", "POST");
      return false;
    }
    if (!connection.IsPost())
      return refuse(absl::InvalidArgumentError("the request line is malformed"));
    return connection.overload.ok() ||
           refuse(dispatcher_.Refuse(*MakeHttpCall(*method), connection.overload));
  }

  void AddHeaders(const httplib::Request& request, httplib::Response& response) const {
    HttpConnection& connection = *this_connection;
    connection.last |=
        connection.out_of_step || response.has_header("Connection") ||
        (request.version == "HTTP/1.0" && connection.Header("Connection") != "Keep-Alive");
    response.headers.erase("Connection");
    response.headers.erase("Keep-Alive");
    if (connection.last) {
      response.set_header("Connection", "close");
    } else {
      response.set_header("Keep-Alive", absl::StrCat("timeout=", settings_.idle_timeout_seconds));
    }
    const std::string id = CleanRequestId(connection.Header("X-Request-Id"));
    if (!id.empty()) response.set_header("X-Request-Id", id);
    if (!settings_.access.cors_origins.empty()) response.set_header("Vary", "Origin");
    if (const absl::string_view origin = connection.Header("Origin");
        settings_.access.SharesWith(origin)) {
      response.set_header("Access-Control-Allow-Origin", std::string(origin));
      response.set_header("Access-Control-Expose-Headers", "Retry-After, X-Request-Id");
    }
  }

  void AddCalls() {
    for (const Method& method : kMethods) {
      if (method.http_path == nullptr || PostMethodAt(method.http_path) == nullptr) continue;
      Post(method.http_path,
           [this, method](const httplib::Request& request, httplib::Response& response,
                          const httplib::ContentReader& reader) {
             SetBody(Answer(method, request, &reader), kJsonType, response);
           });
    }
    Get(kListModelsMethod.http_path,
        [this](const httplib::Request& request, httplib::Response& response) {
          SetBody(Answer(kListModelsMethod, request, nullptr), kJsonType, response);
        });
    Get("/v1/example", [this](const httplib::Request& request, httplib::Response& response) {
      SetBody(Example(request.get_param_value("model")), kJsonType, response);
    });
  }

  void AddLibreTranslate() {
    // Weblate sends no key for this.
    Get(kLibreLanguagesPath, [this](const httplib::Request&, httplib::Response& response) {
      SetBody(LibreLanguages(dispatcher_.registry()), kJsonType, response);
    });
    Post(kLibreTranslatePath, [this](const httplib::Request& request, httplib::Response& response,
                                     const httplib::ContentReader& reader) {
      absl::StatusOr<std::string> body = AnswerLibre(request, reader);
      body.ok() ? SetBody(std::move(body), kJsonType, response)
                : SetLibreError(body.status(), response);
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
    Get("/metrics", [this](const httplib::Request&, httplib::Response& response) {
      const absl::Status allowed = settings_.public_metrics ? absl::OkStatus() : CheckToken();
      if (!allowed.ok()) return SetError(allowed, response);
      SetBody(dispatcher_.RenderMetrics(), "text/plain; version=0.0.4; charset=utf-8", response);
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

  absl::Status CheckToken() const {
    return dispatcher_.CheckToken(this_connection->Header("Authorization"));
  }

  absl::StatusOr<std::string> Example(const std::string& name) const {
    WEFT_RETURN_IF_ERROR(CheckToken());
    WEFT_ASSIGN_OR_RETURN(const ModelHandle served, dispatcher_.registry().Find(name));
    return absl::StrCat(R"({"text":)", JsonString(ExampleSource(*served->model)), "}");
  }

  // The call stays in the gate until its response is sent, so that a shutdown waits for that.
  std::shared_ptr<void> GatePass() {
    return {nullptr, [this](void* /*nothing*/) { dispatcher_.gate().Leave(); }};
  }

  // `reader` is null for ListModels, which has no body.
  absl::StatusOr<std::string> Answer(Method method, const httplib::Request& request,
                                     const httplib::ContentReader* reader) {
    const std::shared_ptr<Call> call = MakeHttpCall(method);
    WEFT_RETURN_IF_ERROR(dispatcher_.Admit(*call));
    const absl::Cleanup hold = [pass = GatePass()] { this_connection->held.push_back(pass); };
    const auto memory = dispatcher_.memory().NewShare();
    const auto receive = [&]() -> absl::StatusOr<std::string> {
      WEFT_RETURN_IF_ERROR(CheckParameters(request));
      WEFT_RETURN_IF_ERROR(ReadTimeout(request, *call));
      if (reader == nullptr) {
        return absl::StrCat(R"({"model":)", JsonString(request.get_param_value("model")), "}");
      }
      return BodyReader(*this_connection, request, *reader, limits_.request_bytes, *memory).Whole();
    };
    absl::StatusOr<std::string> body = receive();
    if (!body.ok()) return dispatcher_.Refuse(*call, body.status());
    return AwaitResponse(call, {*std::move(body), false, memory});
  }

  absl::StatusOr<std::string> AnswerLibre(const httplib::Request& request,
                                          const httplib::ContentReader& reader) {
    const std::shared_ptr<Call> call = MakeHttpCall(kTranslateMethod);
    call->json = false;
    const bool known = CheckToken().ok();
    auto memory = (known ? dispatcher_.memory() : unknown_senders_memory_).NewShare();
    LibreCall libre(limits_);
    const auto receive = [&]() -> absl::Status {
      const int waits = known || this_connection->has_whole_body() ? 0 : 1;
      const absl::Cleanup leave = [&] { unknown_senders_ -= waits; };
      if ((unknown_senders_ += waits) > kMostUnknownSenders && waits > 0) {
        return absl::ResourceExhaustedError(absl::StrCat(
            kOverloaded, "it reads ", kMostUnknownSenders, " bodies at a time for their keys"));
      }
      if (const size_t query = request.target.find('?'); query != std::string::npos) {
        WEFT_RETURN_IF_ERROR(libre.ReadForm(request.target.substr(query + 1)));
      }
      return BodyReader(*this_connection, request, reader, limits_.request_bytes, *memory)
          .Fields(libre);
    };
    if (absl::Status read = receive(); !read.ok())
      return dispatcher_.Refuse(*call, std::move(read));
    if (!known && libre.api_key().empty()) {
      return dispatcher_.Refuse(*call, absl::UnauthenticatedError("this server needs an api_key"));
    }
    if (!known) call->authorization = "Bearer " + libre.api_key();
    WEFT_RETURN_IF_ERROR(dispatcher_.Admit(*call));
    const absl::Cleanup hold = [pass = GatePass()] { this_connection->held.push_back(pass); };
    absl::StatusOr<std::string> bytes = libre.MakeRequest(dispatcher_.registry());
    if (!bytes.ok()) return dispatcher_.Refuse(*call, bytes.status());
    memory.reset();
    WEFT_ASSIGN_OR_RETURN(const std::string response, AwaitResponse(call, {*std::move(bytes)}));
    return libre.MakeBody(response);
  }

  absl::StatusOr<std::string> AwaitResponse(const std::shared_ptr<Call>& call, Payload request) {
    const auto promise = std::make_shared<std::promise<absl::StatusOr<Payload>>>();
    auto future = promise->get_future();
    dispatcher_.Handle(call, std::move(request), [promise](absl::StatusOr<Payload> answer) {
      promise->set_value(std::move(answer));
    });
    while (future.wait_for(milliseconds(20)) != std::future_status::ready) {
      if (this_connection->ClientHasGone()) call->cancelled = true;
      WEFT_RETURN_IF_ERROR(StopToken(&call->cancelled, call->deadline).Check());
    }
    WEFT_ASSIGN_OR_RETURN(Payload response, future.get());
    this_connection->held.push_back(std::move(response.memory));
    return std::move(response.bytes);
  }

  Endpoint endpoint_;
  const HttpSettings settings_;
  Dispatcher& dispatcher_;
  const Limits& limits_;
  QueueMemory unknown_senders_memory_;
  std::atomic<int> unknown_senders_ = 0;
  std::atomic<bool> ready_ = true;
  std::unique_ptr<HttpLoop> loop_;  // Last, because its threads use the rest.
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const Endpoint& endpoint,
                                                              const TlsIdentity& tls,
                                                              const HttpSettings& settings,
                                                              Dispatcher* dispatcher) {
  auto server = std::make_unique<RunningHttpServer>(endpoint, settings, dispatcher);
  WEFT_RETURN_IF_ERROR(server->Listen(tls));
  return server;
}

}  // namespace weft
