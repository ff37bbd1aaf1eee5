#ifndef WEFT_SERVER_HTTP_CALLS_H_
#define WEFT_SERVER_HTTP_CALLS_H_

#include "absl/status/status.h"
#include "server/core/queue_memory.h"
#include "server/core/worker_pool.h"
#include "server/dispatcher.h"
#include "server/http_listener.h"

namespace weft {

// Turns HTTP requests into the dispatcher's calls. It must outlive them.
class HttpCalls {
 public:
  explicit HttpCalls(Dispatcher* dispatcher);

  // A call under /v1. Both of these refuse it at once unless `room` is OK.
  HttpRoutes::Route Json(const Method& method, const HttpRequest& request,
                         const absl::Status& room);

  // LibreTranslate's POST /translate and /detect.
  HttpRoutes::Route Libre(const HttpRequest& request, const absl::Status& room);

 private:
  class Base;
  class JsonCall;
  class LibreTranslateCall;

  Dispatcher& dispatcher_;
  // LibreTranslate's key is in the body, so such a body is read before its sender is known. These
  // bodies have a budget of their own, and cannot use up that of admitted callers.
  QueueMemory unknown_senders_memory_;
  // Decompress and parse bodies, which would hold up the listener's thread.
  WorkerPool parsers_;
};

}  // namespace weft

#endif  // WEFT_SERVER_HTTP_CALLS_H_
