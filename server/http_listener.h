#ifndef WEFT_SERVER_HTTP_LISTENER_H_
#define WEFT_SERVER_HTTP_LISTENER_H_

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <variant>

#include "absl/status/statusor.h"
#include "server/core/limits.h"
#include "server/endpoint.h"
#include "server/http_message.h"
#include "server/tls.h"

namespace weft {

// A request that has a body to read or work to wait for. The listener keeps it until its response
// is sent.
class HttpCall {
 public:
  using Done = std::function<void(HttpResponse)>;

  virtual ~HttpCall() = default;

  // Takes the next piece of the body. A failure ends the reading.
  virtual absl::Status Receive(absl::string_view piece) = 0;

  // The response to a call whose body was not read to its end.
  virtual HttpResponse Refuse(const absl::Status& status) = 0;

  // Starts the work, once the body is whole. Calls `done` once, on any thread.
  virtual void Start(Done done) = 0;

  // Called at short intervals until then. Gives a response if the waiting should end.
  virtual std::optional<HttpResponse> Poll(bool client_has_gone) = 0;
};

// What a listener serves. No method, here or in HttpCall, may block.
class HttpRoutes {
 public:
  using Route = std::variant<HttpResponse, std::shared_ptr<HttpCall>>;

  virtual ~HttpRoutes() = default;

  // Called once the headers are read. `room` is an overload if the connection is past the limit.
  virtual Route Find(const HttpRequest& request, const absl::Status& room) = 0;

  // The headers that any response to this request has.
  virtual HttpHeaders CommonHeaders(const HttpRequest& request) const = 0;
};

// Serves HTTP/1.1, with or without TLS, on Boost.Beast. One thread does all the reading and
// writing, so an idle, slow or waiting client holds none.
class HttpListener {
 public:
  struct Options {
    TlsIdentity tls;
    std::chrono::seconds idle_timeout;
    Limit connections;  // A connection past this limit gets one response.
  };

  static absl::StatusOr<std::unique_ptr<HttpListener>> Start(const Endpoint& endpoint,
                                                             Options options, HttpRoutes* routes);

  // Treats every client as gone, and waits for the connections to close.
  virtual ~HttpListener() = default;

  virtual int port() const = 0;
};

}  // namespace weft

#endif  // WEFT_SERVER_HTTP_LISTENER_H_
