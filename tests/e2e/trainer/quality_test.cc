#include <csignal>
#include <filesystem>

#include "tests/e2e/trainer/build_command.h"

namespace weft {
namespace {

TEST_F(BuildCommand, QualityBestIsAddedToAModelAndServesBothCalls) {
  WriteCorpus(600);
  EXPECT_TRUE(Contains(Build("model", {"--recurrent-words=5000"}).out,
                       "--quality best --reuse " + folder_.Path("model")));
  const auto score = [&](const std::vector<std::string>& flags) {
    std::vector<std::string> call = {"weft",     "score",
                                     "--load",   folder_.Path("model"),
                                     "--source", folder_.Write("source", "the cow\n")};
    call.insert(call.end(), flags.begin(), flags.end());
    return RunWeft(call, "0 ||| la vache ||| F= 0 ||| 0\n").out;
  };
  const auto translate = [&](const std::vector<std::string>& flags) {
    std::vector<std::string> call = {"weft",    "translate", "--load", folder_.Path("model"),
                                     "--nbest", "3"};
    call.insert(call.end(), flags.begin(), flags.end());
    return RunWeft(call, JoinLines(MakeToyText(30, 9).source)).out;
  };
  EXPECT_TRUE(Contains(translate({}), " Recurrent0= "));
  EXPECT_FALSE(Contains(translate({}), " Recurrent0= 0 "));
  EXPECT_FALSE(Contains(translate({}), "RecurrentBackward"));
  EXPECT_FALSE(Contains(score({}), "Recurrent"));
  EXPECT_TRUE(Contains(score({"--features", "Recurrent"}), " Recurrent= -"));

  const std::string crf = ReadBytes(folder_.Path("model/crf.part"));
  const Outcome best =
      Build("model", WithSmallNetworks({"--reuse", folder_.Path("model"), "--crf-window=0"}));
  ASSERT_EQ(best.status, 0) << best.err;
  EXPECT_FALSE(Contains(best.out, "--quality best"));
  EXPECT_TRUE(Contains(best.err, "tuned: dev BLEU"));
  EXPECT_FALSE(std::filesystem::exists(folder_.Path("model/small-recurrent.part")));
  EXPECT_TRUE(crf == ReadBytes(folder_.Path("model/crf.part")));

  const std::string list = translate({"--threads", "1"});
  EXPECT_TRUE(Contains(list, " RecurrentBackward0= "));
  EXPECT_FALSE(Contains(list, " RecurrentBackward0= 0 "));
  EXPECT_EQ(list, translate({"--threads", "3"}));
  EXPECT_FALSE(Contains(translate({"--beam", "4"}), "Recurrent"));
  EXPECT_TRUE(Contains(translate({"--beam", "4", "--engine", "combined"}), " Recurrent0= 0 "));

  EXPECT_TRUE(Contains(score({}), " Recurrent= -"));
  EXPECT_TRUE(Contains(score({}), " RecurrentBackward= -"));
}

TEST_F(BuildCommand, AnEngineThatAnotherNeedsHasItsNetworksToo) {
  WriteCorpus(200);
  ASSERT_EQ(Build("model", WithSmallNetworks({"--engines=combined-fast"})).status, 0);
  EXPECT_TRUE(std::filesystem::exists(folder_.Path("model/recurrent.part")));
}

TEST_F(BuildCommand, QualityBestLeavesTheNetworksOutOfATinyModel) {
  WriteCorpus(200);
  const Outcome outcome = Build("model", {"--quality", "best"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_TRUE(Contains(outcome.err, "the recurrent models are left out"));
  EXPECT_EQ(RunWeft({"weft", "translate", "--load", folder_.Path("model")}, "the cow\n").out,
            "la vache\n");
  EXPECT_TRUE(Contains(Build("model", {"--quality", "best", "--recurrent-state", "100"}).err,
                       "multiples of 64"));
}

TEST_F(BuildCommand, NetworksGoOnFromTheirCheckpointsToTheSameModel) {
  WriteCorpus(300);
  ASSERT_EQ(Build("whole", WithSmallNetworks({})).status, 0);
  const std::vector<std::string> flags = WithSmallNetworks({"--checkpoint-every", "0"});
  ASSERT_EQ(BuildUntil("*steps*=[0-9]*=checkpoint", "model", flags).status, 128 + SIGKILL);
  EXPECT_TRUE(Contains(Build("model", WithSmallNetworks({})).err, "going on after step"));
  EXPECT_TRUE(ManifestOf("model") == ManifestOf("whole"));
}

}  // namespace

}  // namespace weft
