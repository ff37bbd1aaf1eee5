#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "base/machine.h"
#include "base/parallel/threads.h"
#include "base/status.h"
#include "cli/command.h"
#include "cli/upstream_flags.h"
#include "server/logging.h"
#include "server/serve.h"

namespace weft {
namespace {

struct ServerFlags {
  ServerOptions options;
  std::vector<std::string> models;
  std::string listen = "127.0.0.1:50051";
  std::string http;
  std::string log_format = "text";
  bool quiet = false;
  UpstreamFlags upstream{UpstreamOptions().timeout_seconds};
  std::optional<Flag> work_bytes;
  std::vector<std::tuple<const char*, Flag, const std::string*>> security_files;
};

void AddSecurityFlags(Command program, ServerFlags& flags) {
  ServerOptions& options = flags.options;
  const auto add = [&](const char* name, std::string* path, const char* help) {
    const Flag flag = program.Add(name, path, help).Shown("FILE").Group("Security");
    flags.security_files.emplace_back(name, flag, path);
    return flag;
  };
  const Flag certificate =
      add("--tls-cert", &options.tls.certificate, "Serve TLS with this PEM certificate chain");
  certificate.Needs(add("--tls-key", &options.tls.key, "Its private key").Needs(certificate));
  add("--tls-client-ca", &options.tls.client_ca, "Let in only clients that this authority signed")
      .Needs(certificate);
  add("--token-file", &options.token_file, "Require one of these bearer tokens; watched");
}

void AddHttpFlags(Command program, HttpSettings& http) {
  const auto add_list = [&](const char* name, std::vector<std::string>* list, const char* help) {
    return program.Add(name, list, help).CommaSeparated().OneValueEach().Group("HTTP");
  };
  add_list("--allow-host", &http.access.hosts, "Also answer to these names, such as a proxy's")
      .Shown("NAME");
  add_list("--cors-origin", &http.access.cors_origins,
           "Let pages of this origin, or * for all, read answers")
      .Shown("URL");
  program
      .Add("--http-idle-timeout", &http.idle_timeout_seconds,
           "Close a connection that is quiet this long")
      .Shown("SECONDS")
      .Range(1, 86400)
      .Group("HTTP");
  program.Add("--public-metrics", &http.public_metrics, "Serve /metrics without a token")
      .Group("HTTP");
}

// Lowers the default limits to fit a container's memory. A flag still overrides them.
void FitLimitsToContainer(Limits& limits) {
  const std::optional<uint64_t> memory = ReadContainerLimits().memory_bytes;
  if (!memory) return;
  limits.queue_bytes.value = std::min(limits.queue_bytes.value, *memory / 4);
  limits.response_bytes.value = std::min(limits.response_bytes.value, *memory / 16);
  limits.response_memory.value = std::min(limits.response_memory.value, *memory / 4);
}

// The same for the workers, which share a quarter of that memory.
void FitWorkToContainer(Dispatcher::Options& options) {
  constexpr uint64_t kLeastWorkBytes = 64 << 20;
  const std::optional<uint64_t> memory = ReadContainerLimits().memory_bytes;
  if (!memory) return;
  uint64_t& bytes = options.limits.work_bytes.value;
  bytes = std::clamp(*memory / 4 / options.threads, kLeastWorkBytes, bytes);
}

// systemd's LoadCredential=tokens:FILE. It is found here, and not by a flag, because flags that
// another file overrides would leave the server open.
std::string TokenCredential() {
  const char* folder = std::getenv("CREDENTIALS_DIRECTORY");
  if (folder == nullptr) return "";
  const std::filesystem::path path = std::filesystem::path(folder) / "tokens";
  std::error_code error;
  return std::filesystem::exists(path, error) ? path.string() : "";
}

void AddLimitFlags(Command program, ServerFlags& flags) {
  Limits& limits = flags.options.dispatch.limits;
  FitLimitsToContainer(limits);
  const auto add = [&](Limit& limit, double most) {
    return program.Add(std::string("--") + limit.name, &limit.value, limit.help)
        .Shown("N")
        .Range(1, most)
        .Group("Limits");
  };
  for (Limit* limit :
       {&limits.request_bytes, &limits.response_bytes, &limits.batch, &limits.text_bytes,
        &limits.sentence_tokens, &limits.lm_tokens, &limits.hypotheses, &limits.hints,
        &limits.hint_tokens, &limits.nbest, &limits.nbest_tokens, &limits.beam,
        &limits.lattice_arcs, &limits.queue, &limits.streams, &limits.http_connections}) {
    add(*limit, 2e9);  // No message may pass 2 GiB.
  }
  add(limits.queue_bytes, 1e15);
  add(limits.response_memory, 1e15);
  flags.work_bytes = add(limits.work_bytes, 1e15);
}

void AddOperationFlags(Command program, ServerFlags& flags) {
  ServerOptions& options = flags.options;
  const std::string group = "Logs and shutdown";
  program.Add("--log-format", &flags.log_format, "How to write each event; plain has no time")
      .OneOf({"text", "json", "plain"})
      .Group(group);
  program.Add("--log-calls", &options.dispatch.log_calls, "Log each call, without its text")
      .Group(group);
  program.Add("--quiet", &flags.quiet, "Log only warnings and errors").Group(group);
  program
      .Add("--drain-delay", &options.drain_delay_seconds,
           "After SIGTERM, report not-serving but take calls for this long")
      .Shown("SECONDS")
      .Range(0, 86400)
      .Group(group);
  program
      .Add("--drain-timeout", &options.drain_timeout_seconds,
           "Then wait this long for calls in flight")
      .Shown("SECONDS")
      .Range(0, 86400)
      .Group(group);
}

absl::Status ResolveFlags(ServerFlags& flags) {
  ServerOptions& options = flags.options;
  if (flags.models.empty() && options.config.empty()) {
    return absl::InvalidArgumentError("give --model NAME=PATH or --config FILE (see --help)");
  }
  // An unset shell variable must not turn security off.
  for (const auto& [name, flag, path] : flags.security_files) {
    if (flag.Given() && path->empty()) {
      return absl::InvalidArgumentError(std::string(name) + " names no file");
    }
  }
  for (const std::string& model : flags.models) {
    WEFT_RETURN_IF_ERROR(Annotate(AddModelSource(model, options.models), "--model"));
  }
  const absl::StatusOr<Endpoint> listen = Endpoint::Parse(flags.listen);
  WEFT_RETURN_IF_ERROR(Annotate(listen.status(), "--listen"));
  options.listen = *listen;
  if (listen->kind == Endpoint::Kind::kDescriptor && !options.tls.certificate.empty()) {
    return absl::InvalidArgumentError("--listen fd:N cannot serve TLS");
  }
  if (options.token_file.empty() && listen->kind != Endpoint::Kind::kDescriptor) {
    options.token_file = TokenCredential();
  }
  WEFT_ASSIGN_OR_RETURN(options.upstreams, flags.upstream.Resolve());
  if (!flags.work_bytes->Given()) FitWorkToContainer(options.dispatch);
  options.http_settings.access.has_tokens = !options.token_file.empty();
  WEFT_RETURN_IF_ERROR(options.http_settings.access.Validate());
  if (flags.http.empty()) return absl::OkStatus();
  const absl::StatusOr<Endpoint> http = Endpoint::Parse(flags.http);
  WEFT_RETURN_IF_ERROR(Annotate(http.status(), "--http"));
  if (http->kind != Endpoint::Kind::kTcp)
    return absl::InvalidArgumentError("--http takes HOST:PORT");
  options.http = *http;
  return absl::OkStatus();
}

void DefineServer(Command program) {
  const auto flags = std::make_shared<ServerFlags>();
  ServerOptions& options = flags->options;
  options.dispatch.threads = AvailableCores();
  program.Add("--model", &flags->models, "Serve a model folder or an ARPA file; may be repeated")
      .Shown("NAME=PATH");
  program.Add("--config", &options.config, "A file of NAME=PATH lines; watched").Shown("FILE");
  program.Add("--listen", &flags->listen, "Address for gRPC, or unix:PATH").Shown("HOST:PORT");
  program.Add("--http", &flags->http, "Address for JSON calls, the page, probes and metrics")
      .Shown("HOST:PORT");
  program.Add("--threads", &options.dispatch.threads, "Workers").Shown("N").Range(1, 1024);
  program
      .Add("--max-connection-age", &options.max_connection_age_seconds,
           "Have gRPC clients reconnect this often, so that they find new replicas")
      .Shown("SECONDS")
      .Range(0.1, 1e6);
  const Flag upstream = flags->upstream.AddTo(program, /*by_model=*/true);
  program
      .Add("--upstream-skip-confidence", &options.upstream_skip_confidence,
           "Do not ask where Weft's own confidence is at least this")
      .Shown("X")
      .Range(0, 1)
      .Group(UpstreamFlags::kHeading)
      .Needs(upstream);
  AddSecurityFlags(program, *flags);
  AddHttpFlags(program, options.http_settings);
  AddLimitFlags(program, *flags);
  AddOperationFlags(program, *flags);
  program.Footer(
      "SIGHUP reloads the models and tokens. SIGTERM finishes calls in flight and exits.");
  program.Action([flags] {
    if (const absl::Status status = ResolveFlags(*flags); !status.ok()) {
      return UsageError(status.message());
    }
    StartLogging(flags->log_format == "json"    ? LogFormat::kJson
                 : flags->log_format == "plain" ? LogFormat::kPlain
                                                : LogFormat::kText,
                 flags->quiet);
    return Serve(flags->options);
  });
}

}  // namespace
}  // namespace weft

int main(int argc, char** argv) {
  // Debian's Abseil tracks the order of every lock that gRPC takes, and aborts on a suspicion.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  return weft::RunProgram("weft-server", "Serves Weft's models over gRPC and HTTP.", argc, argv,
                          weft::DefineServer);
}
