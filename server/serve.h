#ifndef WEFT_SERVER_SERVE_H_
#define WEFT_SERVER_SERVE_H_

#include <map>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "server/core/model_list.h"
#include "server/dispatcher.h"
#include "server/endpoint.h"
#include "server/http_server.h"
#include "server/tls.h"

namespace weft {

struct ServerOptions {
  ModelList models;
  std::string config;      // A file of more models, or empty.
  std::string token_file;  // Empty: calls need no token.
  Endpoint listen;
  std::optional<Endpoint> http;
  HttpSettings http_settings;
  TlsFiles tls;
  Dispatcher::Options dispatch;
  std::map<std::string, UpstreamOptions> upstreams;  // As in Upstreams::by_model.
  std::optional<double> upstream_skip_confidence;
  std::optional<double> max_connection_age_seconds;
  double drain_delay_seconds = 0;
  double drain_timeout_seconds = 25;
};

// Loads the models and serves them until SIGTERM or SIGINT. Call it before any thread is started.
absl::Status Serve(const ServerOptions& options);

}  // namespace weft

#endif  // WEFT_SERVER_SERVE_H_
