#include <csignal>
#include <fstream>
#include <list>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/storage/file_system.h"
#include "tests/e2e/service/grpc_probe.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

TEST(StandardServices, ReflectionDescribesEveryServiceToAnyNumberOfClients) {
  const TestServer server({ToyModelFlag()});
  for (const char* service : {"grpc.health.v1.Health", "grpc.reflection.v1.ServerReflection",
                              "grpc.reflection.v1alpha.ServerReflection"}) {
    EXPECT_TRUE(Contains(Reflect(server.address(), ""), service));
    EXPECT_TRUE(Contains(Reflect(server.address(), service), ".proto"));
  }
  EXPECT_TRUE(Contains(Reflect(server.address(), "none"), "no such"));
  EXPECT_TRUE(
      absl::IsUnimplemented(CallRaw(server.address(), "/weft.v1.WeftService/None", "").status));
  const std::string list_services = "\x3a\x01*";
  std::list<RawStream> streams;
  for (int i = 0; i < 50; ++i) {
    streams.emplace_back(server.address(),
                         "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo");
    ASSERT_TRUE(Contains(streams.back().Exchange(&list_services), "WeftService"));
  }
}

TEST(StandardServices, AHealthWatchSeesTheShutdown) {
  TestServer server({ToyModelFlag()});
  EXPECT_EQ(CheckHealth(server.address(), "other"), "failed: no such service");
  RawStream watch(server.address(), "/grpc.health.v1.Health/Watch");
  const std::string whole_server;
  EXPECT_EQ(watch.Exchange(&whole_server), "\x08\x01");
  server.process().Signal(SIGTERM);
  EXPECT_EQ(watch.Exchange(nullptr), "\x08\x02");
  EXPECT_EQ(server.process().Wait().status, 0);
}

TEST(Versions, APinnedCallFailsOnAnyOther) {
  const TestServer server({ToyModelFlag()});
  const std::string version = Must(server.Connect().ListModels()).models(0).version();
  for (const char* call : {"translate", "score-nbest", "query-lm", "predict-next", "align"}) {
    const std::string path = absl::StrCat("/v1/", call);
    EXPECT_EQ(server.Post(path, R"({"model_version": ")" + version + "\"}").status, 200);
    EXPECT_TRUE(Contains(server.Post(path, R"({"model_version": "0"})").body, R"("code":9)"));
  }
  EXPECT_TRUE(Contains(
      RunWeft({"weft", "lm", "--model-version=0", "--server", server.address()}, "a\n").err,
      "has version " + version));
}

TEST(Tokens, AnEmptiedFileRevokesAllAndMetricsMayBePublic) {
  const TempDir folder;
  TestServer server(
      {ToyModelFlag(), "--public-metrics", "--token-file", folder.Write("tokens", "a%41\n")});
  const HttpOptions key = {"a%41", "", "", ""};
  EXPECT_EQ(server.Get("/v1/models", key).status, 200);
  folder.Write("tokens", "# a%41\n");
  ASSERT_TRUE(server.process().AwaitError("reload 1 succeeded"));
  EXPECT_EQ(server.Get("/v1/models", key).status, 401);
  EXPECT_EQ(server.Get("/v1/models").status, 401);
  EXPECT_EQ(server.Get("/v1/example").status, 401);
  EXPECT_EQ(server.Get("/metrics").status, 200);
}

TEST(Tokens, SystemdsCredentialNeedsNoFlag) {
  const TempDir folder;
  folder.Write("tokens", "key\n");
  setenv("CREDENTIALS_DIRECTORY", folder.Path().c_str(), 1);
  const TestServer server({ToyModelFlag()});
  unsetenv("CREDENTIALS_DIRECTORY");
  EXPECT_EQ(server.Get("/v1/models").status, 401);
  EXPECT_EQ(server.Get("/v1/models", {"key", "", "", ""}).status, 200);
}

TEST(UnixSocket, ALiveOneIsLeftAloneAndADeadOneReplaced) {
  const TempDir folder;
  const std::vector<std::string> command = {ProgramPath("weft-server"), ToyModelFlag(),
                                            "--listen=unix:" + folder.Path("socket")};
  Process first(command);
  ASSERT_TRUE(first.AwaitError("ready, with"));
  EXPECT_TRUE(Contains(Process(command).Wait().err, "Address already in use"));
  EXPECT_EQ(RunWeft({"weft", "models", "--server=unix:" + folder.Path("socket")}).status, 0);
  first.Signal(SIGKILL);
  first.Wait();
  EXPECT_TRUE(Process(command).AwaitError("ready, with"));
}

TEST(ServedFiles, OneThatIsCutOrOverwrittenIsNamedWithTheRemedy) {
  for (const bool cut : {true, false}) {
    const TempDir folder;
    std::filesystem::copy(ToyModel(), folder.Path("model"));
    TestServer server({"--model=toy=" + folder.Path("model")});
    const std::string part = folder.Path("model/text.part");
    const std::string bytes = ReadBytes(part);
    std::ofstream(part, std::ios::binary) << (cut ? "" : bytes);
    // Under AddressSanitizer the arrays are copies, so even a cut file loses no page.
    const bool answered = server.Connect().Translate(TranslateOf({kToySource})).ok();
    EXPECT_TRUE(answered || cut);
    EXPECT_TRUE(server.process().AwaitError(part + ": was overwritten"));
    EXPECT_TRUE(Contains(server.process().err(), "rename that into place"));
    if (!answered) {
      EXPECT_EQ(server.process().Wait().status, 1);
    }
  }
}

// Runs a script with mounts of its own. $1 is the folder, and $2 weft-train.
Outcome RunWithMounts(const TempDir& folder, const std::string& script) {
  return Process({"unshare", "--map-root-user", "--mount", "sh", "-ec", "cd \"$1\"; " + script,
                  "sh", folder.Path(), ProgramPath("weft-train")})
      .Wait();
}

TEST(MountPoints, MayBeTheOutputOfTraining) {
  const TempDir folder;
  if (RunWithMounts(folder, "mkdir -p host/lost+found out; mount --bind host out").status != 0) {
    GTEST_SKIP() << "skipped: this user cannot make a mount namespace";
  }
  folder.Write("host/stale.part", "");
  folder.Write("one", "a b\n");
  folder.Write("two", "a b\nb c\n");
  const Outcome outcome =
      RunWithMounts(folder,
                    R"(touch arpa host.arpa; mount --bind host out; mount --bind host.arpa arpa
         for text in one two; do "$2" lm --tokenized --order=2 --text $text --out out --arpa arpa; done)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_TRUE(
      Contains(RunWeft({"weft", "predict", "--load", folder.Path("host")}, "b\n").out, "c "));
  EXPECT_TRUE(Contains(ReadBytes(folder.Path("host.arpa")), "b c"));
  EXPECT_TRUE(std::filesystem::exists(folder.Path("host/lost+found")));
  for (const char* gone : {"host/stale.part", "host/.partial", "out.partial"}) {
    EXPECT_FALSE(std::filesystem::exists(folder.Path(gone))) << gone;
  }
}

TEST(MountPoints, MayBeAModelThatIsCorrected) {
  const TempDir folder;
  if (RunWithMounts(folder, "mkdir out; mount --bind out out").status != 0) {
    GTEST_SKIP() << "skipped: this user cannot make a mount namespace";
  }
  std::filesystem::copy(SourcePath("tests/models/format-1/translation"), folder.Path("host"));
  folder.Write("one", "Yes\tSi\n");
  folder.Write("two", "No\tNenni\n");
  const Outcome outcome = RunWithMounts(
      folder,
      R"(mount --bind host out; for f in one two; do "$2" remember --model out --corpus $f; done)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(RunWeft({"weft", "translate", "--load", folder.Path("host")}, "Yes\nNo\n").out,
            "Si\nNenni\n");
  EXPECT_FALSE(std::filesystem::exists(folder.Path("host/.remembering")));
}

TEST(ControlGroups, BothProgramsKeepToTheirLimits) {
  const TempDir folder;
  folder.Write("cgroup", "0::/\n");
  folder.Write("mountinfo", "30 23 0:26 / " + folder.Path() + " rw - cgroup2 cgroup2 rw\n");
  folder.Write("cpu.max", "50000 100000\n");
  folder.Write("memory.max", "48000000\n");
  const auto run = [&](const std::string& command) {
    return RunWithMounts(
        folder, "for f in cgroup mountinfo; do mount --bind $f /proc/$$/$f; done; exec " + command);
  };
  if (run("true").status != 0) GTEST_SKIP() << "skipped: this user cannot mount over /proc";
  const std::string help = run(ProgramPath("weft-server") + " --help").out;
  EXPECT_TRUE(Contains(help, "--threads N=1 "));
  EXPECT_TRUE(Contains(help, "--max-queue-bytes N=12000000"));
  folder.Write("text", "a b\n");
  const Outcome trained = run(R"("$2" lm --tokenized --order=2 --text text --out lm)");
  EXPECT_EQ(trained.status, 0);
  EXPECT_EQ(absl::StrContains(trained.err, "may take 64M"), !IsInMemory(folder.Path()))
      << trained.err;
}

TEST(NetworkFiles, RetrainingKeepsWhatOtherMachinesMayHaveMapped) {
  const TempDir folder;
  std::string first;
  for (const char* text : {"a b\n", "b c d\n"}) {
    const Outcome outcome =
        Process({"env", "ASAN_OPTIONS=verify_asan_link_order=0",
                 std::string("LD_PRELOAD=") + WEFT_NO_EXCHANGE_LIBRARY, ProgramPath("weft-train"),
                 "lm", "--tokenized", "--order=2", "--text", folder.Write("text", text), "--out",
                 folder.Path("lm")})
            .Wait();
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    if (first.empty()) {
      first = ReadBytes(folder.Path("lm/lm.part"));
      continue;
    }
    const size_t name = outcome.err.find("lm.old-");
    ASSERT_NE(name, std::string::npos) << outcome.err;
    const std::string kept = outcome.err.substr(name, outcome.err.find(',', name) - name);
    EXPECT_EQ(ReadBytes(folder.Path(kept + "/lm.part")), first);
    EXPECT_NE(ReadBytes(folder.Path("lm/lm.part")), first);
  }
}

}  // namespace

}  // namespace weft
