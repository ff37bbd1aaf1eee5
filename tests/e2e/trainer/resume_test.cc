#include <csignal>
#include <filesystem>

#include "absl/strings/match.h"
#include "tests/e2e/trainer/build_command.h"

namespace weft {
namespace {

TEST_F(BuildCommand, AKilledBuildLeavesTheOldModelAndResumesToTheSameNewOne) {
  WriteCorpus(30);
  ASSERT_EQ(Build("model").status, 0);
  const std::string old = ManifestOf("model");
  WriteCorpus(2000);
  const Outcome whole = Build("whole");
  ASSERT_EQ(whole.status, 0) << whole.err;
  EXPECT_TRUE(Contains(whole.err, "holding out 100 pairs"));
  EXPECT_TRUE(Contains(whole.out, "Dev BLEU"));

  ASSERT_EQ(BuildUntil("*/lm.part", "model").status, 128 + SIGKILL);
  EXPECT_TRUE(ManifestOf("model") == old);

  const Outcome resumed = Build("model");
  ASSERT_EQ(resumed.status, 0) << resumed.err;
  EXPECT_TRUE(Contains(resumed.err, "Resuming"));
  EXPECT_TRUE(ManifestOf("model") == ManifestOf("whole"));
  EXPECT_FALSE(std::filesystem::exists(folder_.Path("model.partial")));
}

TEST_F(BuildCommand, ABuildKilledAfterEveryPassEndsInTheSameModel) {
  WriteCorpus(1500);
  ASSERT_EQ(Build("whole").status, 0);
  std::string log;
  for (int status = -1, runs = 0; status != 0; ++runs) {
    ASSERT_LT(runs, 200);
    const Outcome outcome = BuildUntil("*=[0-9]*=checkpoint", "model", {"--checkpoint-every", "0"});
    log += outcome.err;
    status = outcome.status;
    ASSERT_TRUE(status == 0 || status == 128 + SIGKILL) << outcome.err;
  }
  EXPECT_TRUE(Contains(log, "going on"));
  EXPECT_TRUE(ManifestOf("model") == ManifestOf("whole"));
  for (const auto& file : std::filesystem::directory_iterator(folder_.Path("model")))
    EXPECT_FALSE(absl::EndsWith(file.path().string(), "checkpoint")) << file;
}

TEST_F(BuildCommand, AResumedBuildHasTheGlossaryAsItIsNow) {
  WriteCorpus(2000);
  const std::vector<std::string> flags = {"--glossary", folder_.Write("terms", "cow\told\n")};
  ASSERT_EQ(BuildUntil("*/lm.part", "model", flags).status, 128 + SIGKILL);
  folder_.Write("terms", "cow\tnew\n");
  EXPECT_TRUE(Contains(Build("model", flags).err, "Resuming"));
  EXPECT_EQ(RunWeft({"weft", "translate", "--load", folder_.Path("model")}, "cow\n").out, "new\n");
}

TEST_F(BuildCommand, AResumedOrReusingBuildNoticesAChangeInTheLmText) {
  WriteCorpus(60);
  std::vector<std::string> flags = {"--engines=frequent", "--lm-text",
                                    folder_.Write("more", "un dirigeable\n")};
  ASSERT_EQ(BuildUntil("*/frequent.part", "model", flags).status, 128 + SIGKILL);
  std::filesystem::copy(folder_.Path("model.partial"), folder_.Path("same.partial"));
  EXPECT_FALSE(Contains(Build("same", flags).err, "afresh"));
  folder_.Write("more", "un funiculaire\n");
  const Outcome resumed = Build("model", flags);
  EXPECT_TRUE(Contains(resumed.err, "Resuming") && Contains(resumed.err, "afresh"));
  ASSERT_EQ(Build("whole", flags).status, 0);
  EXPECT_TRUE(ManifestOf("model") == ManifestOf("whole"));

  flags.insert(flags.end(), {"--reuse", folder_.Path("same")});
  ASSERT_EQ(Build("same", flags).status, 0);
  EXPECT_TRUE(ReadBytes(folder_.Path("same/lm.part")) == ReadBytes(folder_.Path("whole/lm.part")));
}

TEST_F(BuildCommand, ReuseKeepsLateCorrectionsAndSaysWhatIsLost) {
  WriteCorpus(2000);
  const std::string model = folder_.Path("model");
  const auto call = [&](const std::string& out, const std::vector<std::string>& more) {
    std::vector<std::string> flags = Call(out, more);
    flags.erase(std::find(flags.begin(), flags.end(), "--tokenized"));
    return flags;
  };
  ASSERT_EQ(Process(call("model", {"--engines=frequent"})).Wait().status, 0);
  std::filesystem::copy(model, folder_.Path("other"));

  Process build(WithFault("WEFT_STOP_AFTER=*/classes.part", call("model", {"--reuse", model})));
  ASSERT_TRUE(AwaitStop(build));
  const std::string fix = folder_.Write("fix", "the cow\tmeuh\n");
  EXPECT_EQ(RunWeft({"weft-train", "remember", "--model", model, "--corpus", fix}).status, 0);
  build.Signal(SIGCONT);
  EXPECT_TRUE(Contains(build.Wait().err, "will not have its frequent"));
  EXPECT_EQ(RunWeft({"weft", "translate", "--load", model}, "the cow\n").out, "meuh\n");

  Process over(call("model", {"--engines=frequent", "--reuse", folder_.Path("other")}));
  EXPECT_EQ(over.Wait().status, 0);
  EXPECT_EQ(RunWeft({"weft", "translate", "--load", model}, "the cow\n").out, "meuh\n");
}

TEST_F(BuildCommand, OtherFlagsStartAfreshAndSaySo) {
  WriteCorpus(2000);
  ASSERT_EQ(BuildUntil("*/lm.part", "model").status, 128 + SIGKILL);
  const Outcome other = Build("model", {"--engines", "frequent"});
  EXPECT_EQ(other.status, 0);
  EXPECT_TRUE(Contains(other.err, "starting afresh"));
}

}  // namespace
}  // namespace weft
