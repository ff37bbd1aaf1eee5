// Load on a real weft-server over loopback: each call at 1, 8 and 64 clients, a small QueryLm
// beside an empty gRPC call, twice the capacity, and memory over many calls.

#include <grpcpp/grpcpp.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <thread>

#include "absl/strings/str_format.h"
#include "absl/synchronization/mutex.h"
#include "base/parallel/threads.h"
#include "cli/command.h"
#include "io/line_reader.h"
#include "tests/support/process.h"
#include "weft/client.h"
#include "weft/v1/weft.grpc.pb.h"

namespace weft {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;
using NumberedCall = std::function<absl::Status(const Client& client, size_t number)>;

struct BenchFlags {
  std::string model;
  std::string source;
  std::string target;
  double seconds = 2;
  uint64_t calls = 1'000'000;
  std::vector<std::string> parts = {"calls", "empty", "overload", "memory"};
};

// The baseline: a gRPC server whose one method does nothing.
class EmptyService
    : public v1::WeftService::WithCallbackMethod_ListModels<v1::WeftService::Service> {
  grpc::ServerUnaryReactor* ListModels(grpc::CallbackServerContext* context,
                                       const v1::ListModelsRequest*,
                                       v1::ListModelsResponse*) override {
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    reactor->Finish(grpc::Status::OK);
    return reactor;
  }
};

absl::Status ServeEmptyCalls() {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);  // As weft-server does.
  EmptyService service;
  int port = 0;
  const auto server = grpc::ServerBuilder()
                          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                          .RegisterService(&service)
                          .BuildAndStart();
  absl::FPrintF(stderr, "gRPC on 127.0.0.1:%d\nready\n", port);
  server->Wait();
  return absl::OkStatus();
}

// A server process, which ends with this object.
class BenchServer {
 public:
  explicit BenchServer(const std::vector<std::string>& command) : process_(command) {
    if (!process_.AwaitError("ready")) throw std::runtime_error(process_.err());
    const std::string log = process_.err();
    const size_t begin = log.find("127.0.0.1:");
    options_.addresses = {log.substr(begin, log.find('\n', begin) - begin)};
    options_.retry_for = absl::ZeroDuration();  // Or a refusal would pass for a slow call.
  }

  // Each has a connection of its own.
  std::vector<Client> Connect(int count) const {
    std::vector<Client> clients;
    for (int i = 0; i < count; ++i) {
      clients.push_back(Must(Client::Create(options_)));
      Must(clients.back().ListModels());
    }
    return clients;
  }

  double ResidentMegabytes() const {
    const std::string status = ReadBytes(absl::StrFormat("/proc/%d/status", process_.pid()));
    return std::stod(status.substr(status.find("VmRSS:") + 6)) * 1024 / 1e6;
  }

 private:
  Process process_;
  ClientOptions options_;
};

struct Latencies {
  double Percentile(double share) const {
    return accepted.empty() ? 0 : accepted[static_cast<size_t>(share * (accepted.size() - 1))];
  }
  double Rate() const { return accepted.size() / seconds; }

  std::vector<double> accepted;  // Milliseconds, sorted.
  size_t refused = 0;
  double seconds = 0;
};

// With a rate, calls start on a schedule; without, each client calls again once it is answered.
Latencies Drive(const std::vector<Client>& clients, const NumberedCall& call, double seconds,
                double rate = 0) {
  std::vector<std::vector<double>> each(clients.size());
  std::atomic<size_t> next = 0;
  std::atomic<size_t> refused = 0;
  const Clock::time_point start = Clock::now();
  RunWorkers(static_cast<int>(clients.size()), [&](int worker) {
    while (Clock::now() - start < Seconds(seconds)) {
      const size_t number = next++;
      if (rate > 0 && number / rate >= seconds) return;
      if (rate > 0) std::this_thread::sleep_until(start + Seconds(number / rate));
      const Clock::time_point sent = Clock::now();
      const absl::Status status = call(clients[worker], number);
      if (status.ok()) {
        each[worker].push_back(1000 * Seconds(Clock::now() - sent).count());
      } else if (absl::IsResourceExhausted(status)) {
        ++refused;
      } else {
        throw std::runtime_error(status.ToString());
      }
    }
  });
  Latencies result{{}, refused, Seconds(Clock::now() - start).count()};
  for (const auto& some : each)
    result.accepted.insert(result.accepted.end(), some.begin(), some.end());
  std::sort(result.accepted.begin(), result.accepted.end());
  return result;
}

void PrintRow(const std::string& name, size_t clients, const Latencies& result) {
  absl::PrintF("%-28s %3d clients %8.0f calls/s  p50 %8.3f ms  p99 %8.3f ms  %d refused\n", name,
               clients, result.Rate(), result.Percentile(0.5), result.Percentile(0.99),
               result.refused);
}

template <typename Response>
absl::Status StatusOfOnlyItem(const absl::StatusOr<Response>& response) {
  return response.ok() ? ItemStatus(response->results(0)) : response.status();
}

class ServerBench {
 public:
  explicit ServerBench(const BenchFlags& flags)
      : flags_(flags),
        source_(Must(ReadLines(flags.source))),
        target_(Must(ReadLines(flags.target))) {}

  void EachCall() const {
    const BenchServer server(Command());
    for (const auto& [name, call] :
         {std::pair("Translate", translate_), std::pair("ScoreNBest", score_),
          std::pair("QueryLm", query_), std::pair("PredictNext", predict_)}) {
      for (const int clients : {1, 8, 64}) {
        PrintRow(name, clients, Drive(server.Connect(clients), call, flags_.seconds));
      }
    }
  }

  // In turns, so that both see the same machine.
  void BesideEmptyCall() const {
    const BenchServer server(Command());
    const BenchServer empty({ProgramPath("server_bench"), "serve-empty"});
    const auto nothing = [](const Client& client, size_t) { return client.ListModels().status(); };
    std::vector<double> ratios;
    for (int round = 0; round < 5; ++round) {
      const Latencies base = Drive(empty.Connect(1), nothing, flags_.seconds / 2);
      const Latencies query = Drive(server.Connect(1), query_, flags_.seconds / 2);
      PrintRow("empty call", 1, base);
      PrintRow("QueryLm", 1, query);
      ratios.push_back(query.Percentile(0.5) / base.Percentile(0.5));
    }
    std::sort(ratios.begin(), ratios.end());
    absl::PrintF("QueryLm takes %.2f times an empty call (median of five rounds)\n", ratios[2]);
  }

  void Overload() const {
    std::vector<std::string> command = Command();
    command.emplace_back("--max-queue=16");
    const BenchServer server(command);
    const double capacity = Drive(server.Connect(8), translate_, flags_.seconds).Rate();
    absl::PrintF("Translate: capacity %.0f calls/s; offering twice that, --max-queue 16\n",
                 capacity);
    const std::vector<Client> clients = server.Connect(64);
    // Were the queue unbounded, the longer run would have the longer waits.
    for (const double seconds : {flags_.seconds, 4 * flags_.seconds}) {
      PrintRow(absl::StrFormat("overload for %g s", seconds), clients.size(),
               Drive(clients, translate_, seconds, 2 * capacity));
    }
  }

  // One call in 200 of each slow kind, and QueryLm for the rest.
  void Memory() const {
    const BenchServer server(Command());
    const std::vector<Client> clients = server.Connect(8);
    const NumberedCall slow[] = {translate_, score_, predict_};
    const size_t step = flags_.calls / 10;
    for (size_t done = 0; done < 10 * step; done += step) {
      ParallelFor(step, static_cast<int>(clients.size()), [&](size_t i, int worker) {
        const size_t number = done + i;
        const absl::Status status = number % 200 < 3
                                        ? slow[number % 200](clients[worker], number / 200)
                                        : query_(clients[worker], number);
        if (!status.ok()) throw std::runtime_error(status.ToString());
      });
      absl::PrintF("%8d calls  %.1f MB resident\n", done + step, server.ResidentMegabytes());
    }
  }

 private:
  std::vector<std::string> Command() const {
    return {ProgramPath("weft-server"), "--listen=127.0.0.1:0", "--model=bench=" + flags_.model};
  }
  const std::string& Source(size_t number) const { return source_[number % source_.size()]; }
  const std::string& Target(size_t number) const { return target_[number % target_.size()]; }

  const BenchFlags& flags_;
  const std::vector<std::string> source_;
  const std::vector<std::string> target_;

  const NumberedCall translate_ = [this](const Client& client, size_t number) {
    v1::TranslateRequest request;
    request.add_texts(Source(number));
    return StatusOfOnlyItem(client.Translate(request));
  };
  const NumberedCall score_ = [this](const Client& client, size_t number) {
    v1::ScoreNBestRequest request;
    v1::NBestList* list = request.add_lists();
    list->set_source(Source(number));
    list->add_hypotheses()->set_text(Target(number));
    return StatusOfOnlyItem(client.ScoreNBest(request));
  };
  const NumberedCall query_ = [this](const Client& client, size_t number) {
    v1::QueryLmRequest request;
    request.add_queries()->set_text(Target(number));
    return StatusOfOnlyItem(client.QueryLm(request));
  };
  const NumberedCall predict_ = [this](const Client& client, size_t number) {
    v1::PredictNextRequest request;
    request.add_contexts(Target(number).substr(0, Target(number).find(' ', 15)));
    return StatusOfOnlyItem(client.PredictNext(request));
  };
};

void DefineServerBench(Command program) {
  const auto flags = std::make_shared<BenchFlags>();
  program.Add("--model", &flags->model, "A translation model").Shown("DIR");
  program.Add("--source", &flags->source, "Sentences to translate").Shown("FILE");
  program.Add("--target", &flags->target, "Their translations").Shown("FILE");
  program.Add("--seconds", &flags->seconds, "For each measurement").Range(0.01, 60);
  program.Add("--calls", &flags->calls, "For the memory part").Range(10, 1e8);
  program.Add("--parts", &flags->parts, "Which to run; all by default")
      .CommaSeparated()
      .OneOf(flags->parts);
  program.Subcommand("serve-empty", "Be the baseline's server").Action(ServeEmptyCalls);
  program.Action([flags] {
    if (flags->model.empty() || flags->source.empty() || flags->target.empty()) {
      return UsageError("give --model, --source and --target");
    }
    const ServerBench bench(*flags);
    for (const std::string& part : flags->parts) {
      if (part == "calls") bench.EachCall();
      if (part == "empty") bench.BesideEmptyCall();
      if (part == "overload") bench.Overload();
      if (part == "memory") bench.Memory();
    }
    return absl::OkStatus();
  });
}

}  // namespace
}  // namespace weft

int main(int argc, char** argv) {
  return weft::RunProgram("server_bench", "Measures weft-server under load.", argc, argv,
                          weft::DefineServerBench);
}
