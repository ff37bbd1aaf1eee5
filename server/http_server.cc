#include "server/http_server.h"

#include <atomic>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "cli/json.h"
#include "model/source_text.h"
#include "server/http_calls.h"
#include "server/http_form.h"
#include "server/libretranslate.h"
#include "server/logging.h"
#include "server/page.h"

namespace weft {
namespace {

// The page may load its own files and make calls. It cannot turn a string into markup or script.
constexpr char kPagePolicy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

// Null unless POST to this path makes a call.
const Method* PostMethodAt(const std::string& path) {
  if (path == kLibreTranslatePath || path == kLibreDetectPath) return &kTranslateMethod;
  if (path == kListModelsMethod.http_path) return nullptr;
  for (const Method& method : kMethods) {
    if (method.http_path != nullptr && path == method.http_path) return &method;
  }
  return nullptr;
}

HttpResponse TextResponse(int status, std::string text, const char* type = "text/plain") {
  return {status, {{"Content-Type", type}}, std::move(text)};
}

HttpResponse PreflightResponse() {
  return {204,
          {{"Access-Control-Allow-Methods", "GET, POST"},
           {"Access-Control-Allow-Headers",
            "Authorization, Content-Encoding, Content-Type, X-Request-Id"},
           {"Access-Control-Max-Age", "600"}},
          ""};
}

class RunningHttpServer final : public HttpServer, private HttpRoutes {
 public:
  RunningHttpServer(Endpoint endpoint, HttpSettings settings, Dispatcher* dispatcher)
      : endpoint_(std::move(endpoint)),
        settings_(std::move(settings)),
        dispatcher_(*dispatcher),
        calls_(dispatcher) {}

  absl::Status Listen(const TlsIdentity& tls) {
    const HttpListener::Options options = {tls,
                                           std::chrono::seconds(settings_.idle_timeout_seconds),
                                           dispatcher_.options().limits.http_connections};
    WEFT_ASSIGN_OR_RETURN(listener_, HttpListener::Start(endpoint_, options, this));
    endpoint_.number = listener_->port();
    return absl::OkStatus();
  }

  const Endpoint& endpoint() const override { return endpoint_; }
  void ReportNotServing() override { ready_ = false; }

 private:
  Route Find(const HttpRequest& request, const absl::Status& room) override {
    const std::string& path = request.path;
    const bool libre =
        path == kLibreTranslatePath || path == kLibreDetectPath || path == kLibreLanguagesPath;
    const auto refuse = libre ? LibreErrorResponse : ErrorResponse;
    // Probes and scrapers may know a replica by any name.
    const bool open =
        path == "/healthz" || path == "/readyz" || (path == "/metrics" && settings_.public_metrics);
    const absl::string_view origin = request.Header("Origin");
    const absl::Status allowed = settings_.access.Check(request.Header("Host"), origin);
    if (!open && !allowed.ok()) return refuse(allowed);
    if (request.method == "OPTIONS" && settings_.access.SharesWith(origin)) {
      return PreflightResponse();
    }
    if (const Method* method = PostMethodAt(path)) {
      if (request.method == "POST") {
        return libre ? calls_.Libre(request, room) : calls_.Json(*method, request, room);
      }
      HttpResponse response = refuse(absl::UnimplementedError("this path takes POST"));
      response.status = 405;
      response.headers.emplace_back("Allow", "POST");
      return response;
    }
    if (request.method != "GET" && request.method != "HEAD") {
      return refuse(absl::NotFoundError("no such call"));
    }
    if (path == kListModelsMethod.http_path) {
      return calls_.Json(kListModelsMethod, request, absl::OkStatus());
    }
    absl::StatusOr<HttpResponse> response = Get(request);
    return response.ok() ? *std::move(response) : refuse(response.status());
  }

  HttpHeaders CommonHeaders(const HttpRequest& request) const override {
    HttpHeaders headers = {{"X-Content-Type-Options", "nosniff"}, {"Cache-Control", "no-store"}};
    const std::string id = CleanRequestId(request.Header("X-Request-Id"));
    if (!id.empty()) headers.emplace_back("X-Request-Id", id);
    if (!settings_.access.cors_origins.empty()) headers.emplace_back("Vary", "Origin");
    if (const absl::string_view origin = request.Header("Origin");
        settings_.access.SharesWith(origin)) {
      headers.emplace_back("Access-Control-Allow-Origin", origin);
      headers.emplace_back("Access-Control-Expose-Headers", "Retry-After, X-Request-Id");
    }
    return headers;
  }

  // The pages that need no worker, and are therefore answered past every limit.
  absl::StatusOr<HttpResponse> Get(const HttpRequest& request) const {
    const std::string& path = request.path;
    if (path == "/healthz") return TextResponse(200, "ok\n");
    if (path == "/readyz") {
      return ready_ ? TextResponse(200, "ok\n") : TextResponse(503, "shutting down\n");
    }
    if (path == "/metrics") {
      if (!settings_.public_metrics) WEFT_RETURN_IF_ERROR(CheckToken(request));
      return TextResponse(200, dispatcher_.RenderMetrics(),
                          "text/plain; version=0.0.4; charset=utf-8");
    }
    // Weblate sends no key for this.
    if (path == kLibreLanguagesPath) return JsonResponse(LibreLanguages(dispatcher_.registry()));
    if (path == "/v1/example") return Example(request);
    for (const PageFile& file : PageFiles()) {
      if (path != file.path) continue;
      HttpResponse response = TextResponse(200, file.content, file.type);
      response.headers.emplace_back("Content-Security-Policy", kPagePolicy);
      return response;
    }
    return absl::NotFoundError("no such page");
  }

  absl::StatusOr<HttpResponse> Example(const HttpRequest& request) const {
    WEFT_RETURN_IF_ERROR(CheckToken(request));
    std::string model;
    WEFT_RETURN_IF_ERROR(ReadUrlencodedForm(request.query, [&](auto name, auto value) {
      if (name == "model") model = std::string(value);
      return absl::OkStatus();
    }));
    WEFT_ASSIGN_OR_RETURN(const ModelHandle served, dispatcher_.registry().Find(model));
    return JsonResponse(
        absl::StrCat(R"({"text":)", JsonString(ExampleSource(*served->model)), "}"));
  }

  absl::Status CheckToken(const HttpRequest& request) const {
    return dispatcher_.CheckToken(request.Header("Authorization"));
  }

  Endpoint endpoint_;
  const HttpSettings settings_;
  Dispatcher& dispatcher_;
  std::atomic<bool> ready_ = true;
  HttpCalls calls_;
  std::unique_ptr<HttpListener> listener_;  // Last, because its thread uses the rest.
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
