// `weft-train build` under a real mpirun.

#include <csignal>
#include <filesystem>
#include <sstream>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "tests/e2e/trainer/build_command.h"

namespace weft {
namespace {

class MpiBuild : public BuildCommand {
 protected:
  void SetUp() override {
    if (std::filesystem::exists(ProgramPath("../lib/weft/weft-mpi.so"))) return;
    ASSERT_FALSE(SharedDataIsRequired()) << "CI must build with MPI";
    GTEST_SKIP() << "skipped: built without MPI";
  }

  // The ranks talk through shared memory and loopback, however few the cores.
  std::vector<std::string> MpiCall(int ranks, const std::string& out,
                                   const std::vector<std::string>& more = {}) const {
    std::vector<std::string> call = absl::StrSplit(
        absl::StrCat("mpirun --allow-run-as-root --oversubscribe --bind-to none "
                     "--timeout 300 --mca plm isolated --mca pml ob1 --mca btl self,vader "
                     "--mca oob_tcp_if_include lo -n ",
                     ranks),
        ' ');
    for (const std::string& argument : Call(out, more)) call.push_back(argument);
    call.insert(call.end(), {"--threads", "1"});
    return call;
  }

  Outcome MpiRun(int ranks, const std::string& out, const std::vector<std::string>& more = {}) {
    return Process(MpiCall(ranks, out, more)).Wait();
  }

  bool SamePart(const std::string& part) const {
    return ReadBytes(folder_.Path("alone/" + part + ".part")) ==
           ReadBytes(folder_.Path("model/" + part + ".part"));
  }

  // Of 50 new sentences.
  int RightTranslations(const std::string& engine) const {
    const ToyText test = MakeToyText(50, 9);
    const Outcome outcome =
        RunWeft({"weft", "translate", "--load", folder_.Path("model"), "--engine", engine},
                JoinLines(test.source));
    const std::vector<std::string> lines = absl::StrSplit(outcome.out, '\n');
    int right = 0;
    for (size_t i = 0; i < std::min(lines.size(), test.target.size()); ++i) {
      right += lines[i] == test.target[i] ? 1 : 0;
    }
    return right;
  }
};

TEST_F(MpiBuild, TwoRanksMakeTheSamePartsAsOneProcess) {
  WriteCorpus(1000);
  const std::vector<std::string> engines = WithSmallNetworks({"--engines", "all"});
  ASSERT_EQ(Build("alone", engines).status, 0);
  const Outcome outcome = MpiRun(2, "model", engines);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  for (const char* part : {"text", "classes", "aligner", "lm", "crf", "maxent", "memm", "svm",
                           "fst", "recurrent", "combined"}) {
    EXPECT_TRUE(SamePart(part)) << part;
  }
  EXPECT_GE(RightTranslations("combined"), 45);
  EXPECT_EQ(outcome.out.find("Corpus"), outcome.out.rfind("Corpus"));
  EXPECT_EQ(outcome.err.find("[2/"), outcome.err.rfind("[2/"));
}

TEST_F(MpiBuild, ARankThatDiesFailsTheJobWhichResumesToTheSameModel) {
  WriteCorpus(2000);
  const Outcome whole = MpiRun(3, "whole");
  ASSERT_EQ(whole.status, 0) << whole.err;

  Process job(MpiCall(3, "model", {"--checkpoint-every", "0"}));
  ASSERT_TRUE(job.AwaitError("[5/"));
  std::istringstream children(
      ReadBytes(absl::StrCat("/proc/", job.pid(), "/task/", job.pid(), "/children")));
  pid_t last = 0;
  for (pid_t child = 0; children >> child;) last = child;
  ASSERT_GT(last, 0);
  ASSERT_EQ(kill(last, SIGKILL), 0);
  EXPECT_EQ(job.Wait().status, 128 + SIGKILL);
  EXPECT_FALSE(std::filesystem::exists(folder_.Path("model")));

  const Outcome resumed = MpiRun(3, "model");
  ASSERT_EQ(resumed.status, 0) << resumed.err;
  EXPECT_TRUE(Contains(resumed.err, "Resuming"));
  EXPECT_TRUE(ManifestOf("model") == ManifestOf("whole"));
}

TEST_F(MpiBuild, BadInputIsReportedOnce) {
  const Outcome outcome = MpiRun(2, "model");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_TRUE(Contains(outcome.err, folder_.Path("en") + ": No such file"));
  EXPECT_EQ(outcome.err.find("No such file"), outcome.err.rfind("No such file"));
}

TEST_F(MpiBuild, RanksThatReadOtherTextAreRefused) {
  WriteCorpus(40);
  std::vector<std::string> call = MpiCall(1, "model");
  call.insert(call.end(), {":", "-n", "1"});
  for (const std::string& argument : Call("model", {"--threads", "1", "--max-tokens", "7"})) {
    call.push_back(argument);
  }
  const Outcome outcome = Process(call).Wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_TRUE(Contains(outcome.err, "rank 1: has read other text or flags"));
}

TEST_F(BuildCommand, WithoutItsModuleItTrainsAloneAndRefusesMpirun) {
  WriteCorpus(20);
  std::vector<std::string> call = Call("model", {"--engines", "frequent"});
  std::filesystem::create_directory(folder_.Path("bin"));
  std::filesystem::copy_file(call[0], folder_.Path("bin/weft-train"));
  call[0] = folder_.Path("bin/weft-train");
  EXPECT_EQ(Process(call).Wait().status, 0);
  call.insert(call.begin(), {"env", "OMPI_COMM_WORLD_SIZE=2"});
  const Outcome outcome = Process(call).Wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_TRUE(Contains(outcome.err, "built without MPI"));
}

}  // namespace
}  // namespace weft
