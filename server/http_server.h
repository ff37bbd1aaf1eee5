#ifndef WEFT_SERVER_HTTP_SERVER_H_
#define WEFT_SERVER_HTTP_SERVER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "server/core/web_access.h"
#include "server/dispatcher.h"
#include "server/endpoint.h"
#include "server/tls.h"

namespace weft {

struct HttpSettings {
  WebAccess access;
  int idle_timeout_seconds = 75;  // Above the 60 for which proxies commonly keep a connection.
  bool public_metrics = false;
};

// The calls as JSON under /v1, LibreTranslate's /languages, /detect and /translate, /healthz,
// /readyz, /metrics, and the page at /.
class HttpServer {
 public:
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const Endpoint& endpoint,
                                                           const TlsIdentity& tls,
                                                           const HttpSettings& settings,
                                                           Dispatcher* dispatcher);

  // Cancels the calls that are left.
  virtual ~HttpServer() = default;

  // Has the port that was bound, if port 0 was asked for.
  virtual const Endpoint& endpoint() const = 0;

  virtual void ReportNotServing() = 0;
};

}  // namespace weft

#endif  // WEFT_SERVER_HTTP_SERVER_H_
