#include "server/http_calls.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "base/status.h"
#include "server/contained.h"
#include "server/http_form.h"
#include "server/libretranslate.h"
#include "server/logging.h"
#include "server/proto_json.h"
#include "server/wire_format.h"
#include "weft/v1/weft.pb.h"

namespace weft {
namespace {

// A body up to this size is not counted while it arrives: the limit on connections bounds those.
constexpr size_t kSmallBodyBytes = 16 << 10;
constexpr uint64_t kUnknownSendersRequests = 2;  // Of the largest size.

}  // namespace

// What both protocols do: read a body within the limits, and wait for the dispatcher's answer.
class HttpCalls::Base : public HttpCall, public std::enable_shared_from_this<Base> {
 public:
  using ErrorFormat = HttpResponse (*)(const absl::Status&);

  Base(HttpCalls* calls, const Method& method, const HttpRequest& request, ErrorFormat errors)
      : calls_(*calls), content_type_(request.Header("Content-Type")), errors_(errors) {
    call_->method = method;
    call_->authorization = std::string(request.Header("Authorization"));
    call_->request_id = CleanRequestId(request.Header("X-Request-Id"));
  }

  // The call stays in the gate until its response is sent, so that a shutdown waits for that.
  ~Base() override {
    if (admitted_) dispatcher_.gate().Leave();
  }

  // Gives this call, or its refusal if the headers alone decide that.
  HttpRoutes::Route Open(const HttpRequest& request, absl::Status status) {
    if (status.ok()) status = ReadHeaders(request);
    if (status.ok()) status = ExpectBody(request);
    if (!status.ok()) return Refuse(status);
    return shared_from_this();
  }

  absl::Status Receive(absl::string_view piece) final {
    return Contained([&] {
      WEFT_RETURN_IF_ERROR(CountBody(body_.size() + piece.size()));
      body_.append(piece.data(), piece.size());
      return absl::OkStatus();
    });
  }

  HttpResponse Refuse(const absl::Status& status) final {
    return errors_(dispatcher_.Refuse(*call_, status));
  }

  void Start(Done done) final {
    WorkerPool::Job job;
    // All slow bodies share one turn, so that they delay a small one by at most one of them.
    const bool slow = compressed_ || body_.size() > kSmallBodyBytes;
    job.caller = slow ? static_cast<void*>(&calls_) : this;
    job.admitted = true;
    job.run = [this, done](size_t /*piece*/) { return Contained([&] { return Parse(done); }); };
    job.done = [self = shared_from_this(), done](const absl::Status& status) {
      if (!status.ok()) done(self->Refuse(status));
    };
    calls_.parsers_.Submit(std::move(job)).IgnoreError();  // An admitted job is never refused.
  }

  std::optional<HttpResponse> Poll(bool client_has_gone) final {
    if (client_has_gone) call_->cancelled = true;
    const absl::Status status = stop().Check();
    return status.ok() ? std::nullopt : std::optional(errors_(status));
  }

 protected:
  // Sets `memory_`, unless it fails.
  virtual absl::Status ReadHeaders(const HttpRequest& request) = 0;

  // Runs on a parser's thread. Either fails, or hands `done` to the dispatcher.
  virtual absl::Status Dispatch(std::string body, Dispatcher::Done done) = 0;

  absl::Status Admit() {
    WEFT_RETURN_IF_ERROR(dispatcher_.CheckToken(call_->authorization));
    WEFT_RETURN_IF_ERROR(dispatcher_.gate().Enter());
    admitted_ = true;
    return absl::OkStatus();
  }

  HttpCalls& calls_;
  Dispatcher& dispatcher_ = calls_.dispatcher_;
  const std::shared_ptr<Call> call_ = std::make_shared<Call>();
  const std::string content_type_;
  // Counts the body, and then the response until it is sent.
  std::shared_ptr<QueueMemory::Share> memory_;

 private:
  StopToken stop() const { return {&call_->cancelled, call_->deadline}; }
  const Limit& max_body() const { return dispatcher_.options().limits.request_bytes; }

  absl::Status ExpectBody(const HttpRequest& request) {
    const std::string encoding = absl::AsciiStrToLower(request.Header("Content-Encoding"));
    compressed_ = encoding == "gzip" || encoding == "deflate";
    if (!compressed_ && !encoding.empty() && encoding != "identity") {
      return absl::InvalidArgumentError(
          absl::StrCat("Content-Encoding is gzip or deflate, not ", Quote(encoding)));
    }
    return max_body().Check("the size of the request", request.content_length);
  }

  absl::Status CountBody(size_t bytes) {
    WEFT_RETURN_IF_ERROR(max_body().Check("the size of the request so far", bytes));
    return bytes > kSmallBodyBytes ? memory_->Resize(bytes) : absl::OkStatus();
  }

  absl::Status Parse(const Done& done) {
    std::string body = std::move(body_);
    WEFT_RETURN_IF_ERROR(stop().Check());
    if (compressed_) {
      const auto count = [&](size_t bytes) { return CountBody(std::max(bytes, body.size())); };
      WEFT_ASSIGN_OR_RETURN(body, Inflate(body, count));
    }
    return Dispatch(std::move(body), [errors = errors_, done](absl::StatusOr<Payload> answer) {
      done(answer.ok() ? JsonResponse(std::move(answer->bytes)) : errors(answer.status()));
    });
  }

  const ErrorFormat errors_;
  std::string body_;
  bool compressed_ = false;
  bool admitted_ = false;
};

class HttpCalls::JsonCall final : public Base {
 public:
  JsonCall(HttpCalls* calls, const Method& method, const HttpRequest& request)
      : Base(calls, method, request, ErrorResponse) {
    call_->json = true;
  }

 private:
  bool lists_models() const { return call_->method.new_task == kListModelsMethod.new_task; }

  absl::Status ReadHeaders(const HttpRequest& request) override {
    WEFT_RETURN_IF_ERROR(Admit());
    memory_ = dispatcher_.memory().NewShare();
    return ReadUrlencodedForm(request.query, [this](auto name, auto value) {
      if (name == "timeout") return SetTimeout(value);
      if (name == "model" && lists_models()) {
        list_models_.set_model(std::string(value));
        return absl::OkStatus();
      }
      return absl::InvalidArgumentError(
          absl::StrCat("this call's URL takes no parameter ", Quote(name)));
    });
  }

  absl::Status SetTimeout(absl::string_view text) {
    using Clock = StopToken::Clock;
    double seconds = 0;
    if (!absl::SimpleAtod(text, &seconds) || !(seconds > 0 && seconds <= 1e6)) {
      return absl::InvalidArgumentError("timeout is not a number of seconds up to 1000000");
    }
    call_->deadline = Clock::now() + std::chrono::duration_cast<Clock::duration>(
                                         std::chrono::duration<double>(seconds));
    return absl::OkStatus();
  }

  absl::Status Dispatch(std::string body, Dispatcher::Done done) override {
    if (lists_models()) {
      dispatcher_.Handle(call_, list_models_, memory_, ToProtoJson, std::move(done));
    } else if (body.empty() || IsMultipartForm(content_type_)) {
      return absl::InvalidArgumentError("send the request as JSON in the body");
    } else {
      dispatcher_.Handle(call_, {std::move(body), false, memory_}, std::move(done));
    }
    return absl::OkStatus();
  }

  v1::ListModelsRequest list_models_;
};

class HttpCalls::LibreTranslateCall final : public Base {
 public:
  LibreTranslateCall(HttpCalls* calls, const HttpRequest& request)
      : Base(calls, kTranslateMethod, request, LibreErrorResponse),
        kind_(request.path == kLibreDetectPath ? LibreCall::Kind::kDetect
                                               : LibreCall::Kind::kTranslate) {}

 private:
  absl::Status ReadHeaders(const HttpRequest& request) override {
    known_ = dispatcher_.CheckToken(call_->authorization).ok();
    memory_ = (known_ ? dispatcher_.memory() : calls_.unknown_senders_memory_).NewShare();
    query_ = request.query;
    return absl::OkStatus();
  }

  absl::Status Dispatch(std::string body, Dispatcher::Done done) override {
    const auto libre = std::make_shared<LibreCall>(dispatcher_.options().limits, kind_);
    WEFT_RETURN_IF_ERROR(libre->Read(query_, content_type_, std::exchange(body, {})));
    if (!known_) {
      if (libre->api_key().empty())
        return absl::UnauthenticatedError("this server needs an api_key");
      call_->authorization = "Bearer " + libre->api_key();
    }
    WEFT_RETURN_IF_ERROR(Admit());
    v1::TranslateRequest request;
    WEFT_RETURN_IF_ERROR(libre->MakeRequest(dispatcher_.registry(), request));
    memory_ = dispatcher_.memory().NewShare();
    const auto encode = [libre](const google::protobuf::Message& response) {
      return libre->MakeBody(static_cast<const v1::TranslateResponse&>(response));
    };
    dispatcher_.Handle(call_, request, memory_, encode, std::move(done));
    return absl::OkStatus();
  }

  const LibreCall::Kind kind_;
  bool known_ = false;  // The headers have a token, or none is needed.
  std::string query_;
};

HttpCalls::HttpCalls(Dispatcher* dispatcher)
    : dispatcher_(*dispatcher),
      unknown_senders_memory_(
          {"for bodies whose key is unread", "",
           kUnknownSendersRequests * dispatcher->options().limits.request_bytes.value}),
      parsers_(std::max(2, dispatcher->options().threads), dispatcher->options().limits) {}

HttpRoutes::Route HttpCalls::Json(const Method& method, const HttpRequest& request,
                                  const absl::Status& room) {
  return std::make_shared<JsonCall>(this, method, request)->Open(request, room);
}

HttpRoutes::Route HttpCalls::Libre(const HttpRequest& request, const absl::Status& room) {
  return std::make_shared<LibreTranslateCall>(this, request)->Open(request, room);
}

}  // namespace weft
