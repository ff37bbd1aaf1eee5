#include "server/serve.h"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <memory>
#include <new>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/machine.h"
#include "base/status.h"
#include "model/engine_choice.h"
#include "model/model.h"
#include "server/core/reloader.h"
#include "server/grpc_server.h"
#include "server/http_server.h"
#include "server/served_files.h"

namespace weft {
namespace {

constexpr std::chrono::milliseconds kWatchInterval(500);

std::chrono::milliseconds FromSeconds(double seconds) {
  return std::chrono::milliseconds(static_cast<int64_t>(seconds * 1000));
}

// Threads started afterwards inherit the mask, so these signals reach only sigtimedwait().
sigset_t BlockSignals(std::initializer_list<int> numbers) {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : numbers) sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

void ExitAtOnce(int /*signal*/) { _exit(0); }

// A connection is a descriptor, and the usual soft limit is only 1,024.
void AllowAllDescriptors() {
  rlimit limit = {};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

// glibc would raise these thresholds after one large request, and then keep that much for each
// thread.
void GiveLargeBlocksBack() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 8 << 20);
#endif
}

// Returns to the system the free pages that a burst of small allocations left behind.
void GiveFreePagesBack() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

ServedFileWatch& ServedFiles() {
  static auto* const watch = new ServedFileWatch;
  return *watch;
}

absl::StatusOr<LoadedModel> LoadModel(const std::string& path) {
  WEFT_ASSIGN_OR_RETURN(const std::shared_ptr<const Model> model, Model::Load(path));
  ServedFiles().Check();
  return LoadedModel{model, model->info().version};
}

std::vector<std::string> WatchedFiles(const ServerOptions& options) {
  std::vector<std::string> files;
  if (!options.config.empty()) files.push_back(options.config);
  if (!options.token_file.empty()) files.push_back(options.token_file);
  return files;
}

// The members stop in the reverse of their order: listeners first, models last.
class ServerProcess {
 public:
  explicit ServerProcess(const ServerOptions& options)
      : options_(options), reloader_(WatchedFiles(options), kWatchInterval) {}

  absl::Status Load() {
    WEFT_ASSIGN_OR_RETURN(tls_, TlsIdentity::Load(options_.tls));
    WEFT_RETURN_IF_ERROR(LoadTokens());
    WEFT_ASSIGN_OR_RETURN(const ModelList models, ListModels());
    for (const ModelSource& model : models) WEFT_RETURN_IF_ERROR(registry_.Load(model));
    WarnIfModelsDoNotFit();
    return absl::OkStatus();
  }

  absl::Status Listen() {
    WEFT_RETURN_IF_ERROR(StartUpstreams());
    dispatcher_ = std::make_unique<Dispatcher>(options_.dispatch, &registry_, &tokens_, &upstreams_,
                                               &metrics_);
    WEFT_ASSIGN_OR_RETURN(
        grpc_, GrpcServer::Start(options_.listen, tls_, options_.max_connection_age_seconds,
                                 dispatcher_.get()));
    if (options_.http) {
      WEFT_ASSIGN_OR_RETURN(http_, HttpServer::Start(*options_.http, tls_, options_.http_settings,
                                                     dispatcher_.get()));
      Announce("HTTP", http_->endpoint());
    }
    Announce("gRPC", grpc_->endpoint());
    reloader_.Start([this] { Reload(); });
    LogInfo(absl::StrCat("ready, with ", options_.dispatch.threads, " workers"));
    return absl::OkStatus();
  }

  void RunUntilStopped(const sigset_t& signals) {
    const timespec tick = {0, 500'000'000};
    for (uint64_t ticks = 1;; ++ticks) {
      const int signal = sigtimedwait(&signals, nullptr, &tick);
      if (signal == SIGTERM || signal == SIGINT) return;
      if (signal == SIGHUP) reloader_.Request();
      try {
        // A model whose files were written over must be loaded again.
        if (ServedFiles().Check()) reloader_.Request();
        grpc_->KeepAwake();
      } catch (const std::bad_alloc&) {
        // A call has taken all the memory. That call will fail and report it, and the server lives.
      }
      if (ticks % 20 == 0) GiveFreePagesBack();
    }
  }

  void Drain() {
    grpc_->ReportNotServing();
    if (http_ != nullptr) http_->ReportNotServing();
    LogInfo("draining");
    std::this_thread::sleep_for(FromSeconds(options_.drain_delay_seconds));
    dispatcher_->gate().Close();
    if (!dispatcher_->gate().AwaitIdle(FromSeconds(options_.drain_timeout_seconds))) {
      LogWarning("cancelling the calls that did not finish within --drain-timeout");
    }
    LogInfo("stopping");
  }

 private:
  absl::Status StartUpstreams() {
    upstreams_.skip_confidence = options_.upstream_skip_confidence;
    for (const auto& [name, options] : options_.upstreams) {
      if (!name.empty())
        WEFT_RETURN_IF_ERROR(Annotate(registry_.Find(name).status(), "--upstream"));
      WEFT_ASSIGN_OR_RETURN(upstreams_.by_model[name], Upstream::Start(options));
    }
    TranslateOptions hinted;
    hinted.with_hints = true;
    for (const ModelHandle& served : registry_.All()) {
      const Upstream* upstream = upstreams_.For(served->name);
      if (upstream == nullptr || served->model->engines().empty()) continue;
      if (ChooseEngine(*served->model, hinted).ok()) {
        LogInfo(
            absl::StrCat(served->name, " sends sentences to the upstream ", upstream->origin()));
      } else {
        LogWarning(served->name + " takes no hints, so it will not ask its upstream");
      }
    }
    return absl::OkStatus();
  }

  void WarnIfModelsDoNotFit() const {
    uint64_t bytes = 0;
    for (const ModelHandle& served : registry_.All()) bytes += served->model->info().bytes;
    const std::optional<uint64_t> limit = ReadContainerLimits().memory_bytes;
    if (!limit || bytes <= *limit) return;
    LogWarning(absl::StrCat("the models take ", bytes >> 20, " MiB, and the container allows ",
                            *limit >> 20, " MiB, so calls will wait for the disk"));
  }

  absl::Status LoadTokens() {
    return options_.token_file.empty() ? absl::OkStatus() : tokens_.Load(options_.token_file);
  }

  absl::StatusOr<ModelList> ListModels() const {
    ModelList models = options_.models;
    if (options_.config.empty()) return models;
    InputOptions input;
    input.normalize = false;  // A path is its bytes.
    WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(options_.config, input));
    WEFT_RETURN_IF_ERROR(ReadModelList(reader, models));
    return models;
  }

  void Reload() {
    const absl::Status tokens = LoadTokens();
    if (!tokens.ok())
      Log(Severity::kError, absl::StrCat("the old tokens stay: ", tokens.message()));
    const absl::StatusOr<ModelList> models = ListModels();
    if (!models.ok()) {
      Log(Severity::kError, absl::StrCat("the old models stay: ", models.status().message()));
    }
    const bool succeeded = models.ok() && registry_.Update(*models) && tokens.ok();
    metrics_.CountReload(succeeded);
    Log(succeeded ? Severity::kInfo : Severity::kWarning,
        absl::StrCat("reload ", ++reloads_, succeeded ? " succeeded" : " failed"));
  }

  void Announce(absl::string_view protocol, const Endpoint& endpoint) const {
    LogInfo(absl::StrCat("listening for ", protocol, " on ", endpoint.ToString(),
                         tls_.enabled() ? " with TLS" : ""));
    if (!endpoint.IsPublic() || !options_.tls.client_ca.empty()) return;
    if (options_.token_file.empty()) {
      LogWarning(absl::StrCat("anyone who can reach ", endpoint.ToString(),
                              " may call; see --token-file and --tls-client-ca"));
    } else if (!tls_.enabled()) {
      LogWarning(
          absl::StrCat("tokens reach ", endpoint.ToString(), " unencrypted; see --tls-cert"));
    }
  }

  const ServerOptions& options_;
  TlsIdentity tls_;
  BearerTokens tokens_;
  Registry registry_{LoadModel};
  Upstreams upstreams_;
  Metrics metrics_;
  int reloads_ = 0;
  Reloader reloader_;
  std::unique_ptr<Dispatcher> dispatcher_;
  std::unique_ptr<GrpcServer> grpc_;
  std::unique_ptr<HttpServer> http_;
};

}  // namespace

absl::Status Serve(const ServerOptions& options) {
  std::signal(SIGPIPE, SIG_IGN);
  AllowAllDescriptors();
  GiveLargeBlocksBack();
  ExplainCrashes(&ServedFiles());
  // While the models load there is nothing to drain.
  std::signal(SIGTERM, ExitAtOnce);
  std::signal(SIGINT, ExitAtOnce);
  BlockSignals({SIGHUP});
  ServerProcess server(options);
  WEFT_RETURN_IF_ERROR(server.Load());
  const sigset_t signals = BlockSignals({SIGHUP, SIGTERM, SIGINT});
  WEFT_RETURN_IF_ERROR(server.Listen());
  server.RunUntilStopped(signals);
  server.Drain();
  // Neither a stalled client nor a reload under way may hold up the exit.
  std::signal(SIGALRM, ExitAtOnce);
  alarm(4);
  return absl::OkStatus();
}

}  // namespace weft
