// Leaving the server running: load, reloads, damage and shutdown.

#include <sys/socket.h>
#include <sys/un.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <fstream>
#include <future>
#include <map>
#include <thread>

#include "absl/base/config.h"
#include "absl/strings/str_cat.h"
#include "tests/e2e/service/grpc_probe.h"
#include "tests/e2e/service/service_support.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

// Sanitized code is not optimised, and every step of it takes many times as long.
#ifdef ABSL_HAVE_ADDRESS_SANITIZER
constexpr int kSlowdown = 50;
#else
constexpr int kSlowdown = 1;
#endif

// The server's processor time, which a busy machine does not stretch, stands for the clock. It
// still counts a late cancellation or a slow page fault, so the median of three calls is judged.
TEST(Load, ACancelledCallFreesItsWorkerWithin100Milliseconds) {
  const TestServer server({ToyModelFlag(), kSlowFlag, "--threads=1"});
  const Client client = server.Connect();
  std::vector<double> delays(3);
  for (double& delay : delays) {
    const double start = server.CpuSeconds();
    SlowCall slow(client);
    ASSERT_TRUE(Eventually([&] { return server.CpuSeconds() > start + 0.3; }));
    slow.Cancel();
    const double cancelled = server.CpuSeconds();
    ASSERT_OK(client.Translate(TranslateOf({""})));
    delay = server.CpuSeconds() - cancelled;
  }
  std::sort(delays.begin(), delays.end());
  EXPECT_LT(delays[1], 0.1 * kSlowdown);
  EXPECT_EQ(server.Metric("weft_calls_total", "CANCELLED"), 3);
}

TEST(Load, ADeadlineStopsTheSearch) {
  const TestServer server({ToyModelFlag(), kSlowFlag, "--threads=1"});
  const Client client = server.Connect();
  ASSERT_OK(client.ListModels());
  const auto late = client.WithTimeout(absl::Milliseconds(300)).Translate(SlowRequest());
  EXPECT_TRUE(absl::IsDeadlineExceeded(late.status())) << late.status();
  EXPECT_TRUE(AwaitMetric(server, "weft_calls_total", 1, "Translate"));
  EXPECT_EQ(server.Metric("weft_words_total"), 0);
}

TEST(Load, OverloadIsRefusedWhileTheWorkersAreStillBusy) {
  const TestServer server({ToyModelFlag(), kSlowFlag, "--threads=1", "--max-queue=1"});
  const Client client = server.Connect();
  SlowCall running(client);
  ASSERT_TRUE(AwaitMetric(server, "weft_busy_workers", 1));
  SlowCall waiting(client, TranslateOf({kToySource}));
  ASSERT_TRUE(AwaitMetric(server, "weft_queue_depth", 1));
  const absl::Status refused = client.Translate(TranslateOf({kToySource})).status();
  EXPECT_TRUE(absl::IsResourceExhausted(refused));
  EXPECT_TRUE(FailsWith(refused, {"overloaded", "max-queue is 1"}));
  EXPECT_EQ(server.Post("/v1/translate", R"({"texts": ["a"]})").status, 429);
  EXPECT_EQ(CheckHealth(server.address()), "SERVING");
  running.Cancel();
  EXPECT_OK(waiting.Await());
  EXPECT_OK(client.Translate(TranslateOf({kToySource})));
}

TEST(Load, ALongBatchDoesNotStarveShortCalls) {
  const TestServer server({ToyModelFlag(), "--threads=1"});
  const Client client = server.Connect();
  v1::TranslateRequest batch = TranslateOf(std::vector<std::string>(
      100'000, absl::StrCat(kToySource, " ", kToySource, " ", kToySource)));
  batch.set_text_only(true);
  const SlowCall running(client, batch);
  ASSERT_TRUE(AwaitMetric(server, "weft_busy_workers", 1));
  for (int i = 0; i < 5; ++i) EXPECT_OK(client.Translate(TranslateOf({kToySource})));
  EXPECT_EQ(server.Metric("weft_calls_total", "StreamTranslate"), 0);
}

TEST(Load, AClientThatDoesNotReadStopsBeingRead) {
  const TempDir folder;
  const TestServer server({"--model=lm=" + folder.Write("lm", TinyArpa()), "--threads=1"});
  ClientOptions options;
  options.stream_window = 400;
  const auto stream = server.Connect(options).StreamQueryLm();
  const v1::QueryLmRequest request = QueryLmOf({std::string(100'000, 'x')});
  for (int i = 0; i < 400; ++i) ASSERT_TRUE(stream->Write(request));
  stream->Close();
  v1::QueryLmResponse response;
  ASSERT_TRUE(stream->Read(&response));
  // Calls take turns at the worker, so a stream that was still being read would end before these.
  const Client other = server.Connect();
  for (int i = 0; i < 800; ++i) ASSERT_OK(other.QueryLm(request));
  EXPECT_LT(server.Metric("weft_calls_total", "StreamQueryLm"), 400);
  int count = 1;
  while (stream->Read(&response)) ++count;
  EXPECT_EQ(count, 400);
}

TEST(Reload, TwentyUnderLoadFailNoCall) {
  const TempDir folder;
  const std::string path = folder.Write("lm", TinyArpa(-1));
  TestServer server({"--model=lm=" + path});
  std::atomic<bool> stop = false;
  std::atomic<int> calls = 0;
  const auto call = [&](bool streaming, int queries) {
    const Client client = server.Connect();
    const auto stream = client.StreamQueryLm();
    const v1::QueryLmRequest request = QueryLmOf(std::vector<std::string>(queries, "a b"));
    std::map<std::string, double> scores;  // By version: no response mixes two.
    for (v1::QueryLmResponse response; !stop; ++calls) {
      if (streaming) {
        ASSERT_TRUE(stream->Write(request) && stream->Read(&response)) << stream->status();
      } else {
        auto answer = client.QueryLm(request);
        ASSERT_OK(answer);
        response = *std::move(answer);
      }
      const double score = response.results(0).log10();
      ASSERT_EQ(scores.emplace(response.model_version(), score).first->second, score);
      ASSERT_EQ(response.results(queries - 1).log10(), score);
    }
  };
  std::thread callers[] = {std::thread(call, false, 1), std::thread(call, false, 2000),
                           std::thread(call, true, 100)};
  const Client client = server.Connect();
  for (int version = 2; version <= 21 && !HasFailure(); ++version) {
    EXPECT_TRUE(Eventually([&, before = calls.load()] { return calls > before + 10; }));
    std::filesystem::rename(folder.Write("next", TinyArpa(-version)), path);
    EXPECT_TRUE(server.Reload());
    EXPECT_FLOAT_EQ(Must(client.QueryLm(QueryLmOf({"a b"}))).results(0).log10(), -1 - version);
  }
  stop = true;
  for (std::thread& caller : callers) caller.join();
  EXPECT_EQ(server.Metric("weft_reloads_total", "ok"), 20);
}

TEST(Reload, TheConfigIsWatchedAndABadOneChangesNothing) {
  const TempDir folder;
  folder.Write("one", TinyArpa(-1));
  folder.Write("two", TinyArpa(-2));
  folder.Write("cut", TinyArpa().substr(0, 80));
  TestServer server({"--config", folder.Write("config", "a=one\n")});
  const Client client = server.Connect();
  const auto score = [&] { return Must(client.QueryLm(QueryLmOf({"a b"}))).results(0).log10(); };
  const auto change = [&](const std::string& config, const std::string& event) {
    folder.Write("config", config);
    EXPECT_TRUE(server.process().AwaitError(event));
  };
  change("a=cut\n", "reload 1 failed");
  EXPECT_TRUE(Contains(server.process().err(), "model a stays at version"));
  change("nonsense\n", "reload 2 failed");
  EXPECT_TRUE(Contains(server.process().err(), "config:1: expected NAME=PATH"));
  EXPECT_FLOAT_EQ(score(), -2);
  change("b = two\n", "reload 3 succeeded");
  EXPECT_FLOAT_EQ(score(), -3);
  EXPECT_EQ(server.Metric("weft_model_info", "model=\"b\""), 1);
  EXPECT_EQ(server.Metric("weft_reloads_total", "failed"), 2);
}

TEST(Reload, RetrainingIntoAServedFolderIsSafe) {
  const TempDir folder;
  const auto train = [&](uint64_t seed) {
    return RunWeft({"weft-train", "lm", "--tokenized", "--order=3", "--out", folder.Path("lm"),
                    "--text", folder.Write("text", JoinLines(MakeToyText(100, seed).target))});
  };
  ASSERT_EQ(train(1).status, 0);
  TestServer server({"--model=lm=" + folder.Path("lm")});
  const Client client = server.Connect();
  const auto ask = [&] { return Must(client.QueryLm(QueryLmOf({kToyTarget}))); };
  const v1::QueryLmResponse before = ask();
  ASSERT_EQ(train(2).status, 0);
  EXPECT_EQ(ask().SerializeAsString(), before.SerializeAsString());
  ASSERT_TRUE(server.Reload());
  EXPECT_NE(ask().model_version(), before.model_version());
  EXPECT_NE(ask().results(0).log10(), before.results(0).log10());
}

TEST(Reload, EachDamagedPartIsRefusedByName) {
  const TempDir folder;
  const std::string model = folder.Path("model");
  std::filesystem::copy(ToyModel(), model);
  const std::vector<std::filesystem::path> parts(std::filesystem::directory_iterator(model), {});
  ASSERT_GE(parts.size(), 4);
  for (const std::filesystem::path& part : parts) {
    const std::string whole = ReadBytes(part);
    std::string flipped = whole;
    flipped[whole.size() / 2] ^= 0x10;
    for (const std::string& damaged : {whole.substr(0, whole.size() / 2), flipped}) {
      std::ofstream(part, std::ios::binary) << damaged;
      const Outcome outcome = RunWeft({"weft-server", "--listen=:0", "--model=toy=" + model});
      EXPECT_EQ(outcome.status, 1);
      EXPECT_EQ(SplitLines(outcome.err).size(), 1) << outcome.err;
      EXPECT_TRUE(Contains(outcome.err, "/" + part.filename().string()));
    }
    std::ofstream(part, std::ios::binary) << whole;
  }
}

TEST(Shutdown, ReportsNotServingAnswersWhatItHasAndExitsWithZero) {
  TestServer server({ToyModelFlag(), kSlowFlag, "--threads=1"});
  const Client client = server.Connect();
  const auto idle = client.StreamQueryLm();
  v1::QueryLmResponse response;
  ASSERT_TRUE(idle->Write(QueryLmOf({"le"})) && idle->Read(&response));
  SlowCall running(client);
  ASSERT_TRUE(AwaitMetric(server, "weft_busy_workers", 1));
  auto waiting =
      std::async(std::launch::async, [&] { return client.Translate(TranslateOf({"a"})); });
  ASSERT_TRUE(AwaitMetric(server, "weft_queue_depth", 1));

  server.process().Signal(SIGTERM);
  ASSERT_TRUE(AwaitMetric(server, "weft_open_streams", 1));
  EXPECT_EQ(CheckHealth(server.address()), "NOT_SERVING");
  EXPECT_EQ(server.Get("/readyz").status, 503);
  EXPECT_EQ(server.Get("/healthz").status, 200);
  EXPECT_TRUE(absl::IsUnavailable(client.ListModels().status()));
  running.Cancel();
  EXPECT_OK(waiting.get());
  const Outcome outcome = server.process().Wait();
  EXPECT_EQ(outcome.status, 0);
  EXPECT_FALSE(Contains(outcome.err, "cancelling"));
}

TEST(Shutdown, CancelsWhatOutlastsTheDrain) {
  TestServer server({ToyModelFlag(), kSlowFlag, "--drain-timeout=0.05"});
  SlowCall running(server.Connect());
  ASSERT_TRUE(AwaitMetric(server, "weft_busy_workers", 1));
  server.process().Signal(SIGTERM);
  EXPECT_TRUE(absl::IsUnavailable(running.Await()));
  const Outcome outcome = server.process().Wait();
  EXPECT_EQ(outcome.status, 0);
  EXPECT_TRUE(Contains(outcome.err, "cancelling"));
}

TEST(Replicas, CallsGoToEachInTurn) {
  const TestServer first({ToyModelFlag()});
  const TestServer second({ToyModelFlag()});
  ClientOptions options;
  options.addresses = {first.address(), second.address()};
  const Client client = Must(Client::Create(options));
  const auto calls = [](const TestServer& server) { return server.Metric("weft_calls_total"); };
  ASSERT_TRUE(
      Eventually([&] { return client.ListModels().ok() && calls(first) * calls(second) > 0; }));
  const double before = calls(first);
  for (int i = 0; i < 10; ++i) ASSERT_OK(client.ListModels());
  EXPECT_EQ(calls(first) - before, 5);
}

class ReplicaLoss : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Signals, ReplicaLoss, testing::Values(SIGKILL, SIGTERM));

TEST_P(ReplicaLoss, TheOutputOfAFileStaysWholeAndInOrder) {
  TestServer first({ToyModelFlag()});
  TestServer second({ToyModelFlag()});
  std::vector<std::string> parts(3);
  int number = 0;  // It is copied through, and makes each line unlike the others.
  for (const std::string& line : MakeToyText(300, 4).source) {
    absl::StrAppend(&parts[number / 100], line, " ", number, "\n");
    ++number;
  }
  OpenPipe input;
  Process weft({ProgramPath("weft"), "translate", input.path(), "--server",
                first.address() + "," + second.address()});
  input.Write(parts[0]);
  ASSERT_TRUE(Eventually([&] { return SplitLines(weft.out()).size() == 100; })) << weft.err();
  const bool first_has_it = first.Metric("weft_open_streams") == 1;
  Process& victim = (first_has_it ? first : second).process();
  const TestServer& survivor = first_has_it ? second : first;
  victim.Signal(SIGSTOP);  // So that it goes with requests unanswered.
  input.Write(parts[1]);
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  victim.Signal(GetParam());
  victim.Signal(SIGCONT);
  EXPECT_EQ(victim.Wait().status, GetParam() == SIGTERM ? 0 : 128 + SIGKILL);
  input.Write(parts[2]);
  input.Close();
  const Outcome outcome = weft.Wait();
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  const Outcome undisturbed = RunWeft({"weft", "translate", "--server", survivor.address()},
                                      parts[0] + parts[1] + parts[2]);
  EXPECT_EQ(SplitLines(outcome.out).size(), 300);
  EXPECT_EQ(outcome.out, undisturbed.out);
}

TEST(Replicas, AClientWaitsForAServerThatIsStarting) {
  const TempDir folder;
  const std::string address = "unix:" + folder.Path("socket");
  // The client's first attempt meets a socket that hangs up on it.
  sockaddr_un name = {AF_UNIX, {}};
  folder.Path("socket").copy(name.sun_path, sizeof name.sun_path - 1);
  const int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  ASSERT_EQ(bind(listener, reinterpret_cast<const sockaddr*>(&name), sizeof name), 0);
  ASSERT_EQ(listen(listener, 1), 0);
  Process weft({ProgramPath("weft"), "lm", "--server", address, "--retry-for=60"}, "a b\n");
  close(accept(listener, nullptr, nullptr));
  close(listener);
  const Process server({ProgramPath("weft-server"), "--listen", address,
                        "--model=a=" + folder.Write("a", TinyArpa())});
  EXPECT_EQ(weft.Wait().out, "-1.500000\n");
}

TEST(Startup, AWrongCallOrATakenPortIsOneLine) {
  const TestServer first({ToyModelFlag()});
  const auto fails = [](std::vector<std::string> flags, int status, const std::string& cause) {
    flags.insert(flags.begin(), {"weft-server", "--quiet"});
    const Outcome outcome = RunWeft(flags);
    EXPECT_EQ(outcome.status, status);
    EXPECT_EQ(SplitLines(outcome.err).size(), 1) << outcome.err;
    EXPECT_TRUE(Contains(outcome.err, cause));
  };
  fails({}, 2, "--model NAME=PATH");
  fails({"--model", ToyModel()}, 2, "NAME=PATH");
  fails({ToyModelFlag(), "--listen=nowhere"}, 2, "HOST:PORT");
  fails({"--model=a=/no/such/model"}, 1, "/no/such/model");
  fails({ToyModelFlag(), "--listen", first.address()}, 1, "Address already in use");
  fails({ToyModelFlag(), "--listen=:0", absl::StrCat("--http=", first.http_port())}, 1,
        "Address already in use");
}

TEST(Observing, HealthAndReflectionAnswer) {
  const TestServer server({ToyModelFlag()});
  EXPECT_EQ(CheckHealth(server.address()), "SERVING");
  EXPECT_EQ(CheckHealth(server.address(), "weft.v1.WeftService"), "SERVING");
  EXPECT_TRUE(Contains(Reflect(server.address(), ""), "weft.v1.WeftService"));
  EXPECT_TRUE(Contains(Reflect(server.address(), "weft.v1.WeftService"), "StreamScoreNBest"));
}

TEST(Observing, MetricsAndLogsCountCallsAndHoldNoUserText) {
  TestServer server({ToyModelFlag(), "--log-calls", "--log-format=json"});
  const Client client = server.Connect();
  v1::TranslateRequest request = TranslateOf({"the cat sees Confidential", ""});
  ASSERT_OK(client.Translate(request));
  request.set_engine("Confidential");
  EXPECT_FALSE(client.Translate(request).ok());
  request.set_model("Confidential");
  EXPECT_FALSE(client.Translate(request).ok());
  EXPECT_EQ(server.Post("/v1/translate", "Confidential").status, 400);
  EXPECT_EQ(server.Get("/Confidential").status, 404);

  EXPECT_EQ(server.Metric("weft_calls_total", R"(code="OK",method="Translate",model="toy")"), 1);
  EXPECT_EQ(server.Metric("weft_calls_total", R"(code="NOT_FOUND")"), 2);
  EXPECT_EQ(server.Metric("weft_call_duration_seconds_count"), 1);
  EXPECT_EQ(server.Metric("weft_items_total"), 2);
  EXPECT_EQ(server.Metric("weft_words_total"), 4);
  EXPECT_EQ(server.Metric("weft_oov_rate"), 0.25);
  EXPECT_GT(server.Metric("process_resident_memory_bytes"), 1e6);
  const std::string log = server.process().err();
  EXPECT_FALSE(Contains(log + server.Get("/metrics").body, "Confidential"));
  EXPECT_TRUE(Contains(log, R"("method":"Translate","model":"toy","code":"OK")"));
  for (const std::string& line : SplitLines(log)) EXPECT_TRUE(IsJsonObject(line)) << line;
}

}  // namespace
}  // namespace weft
