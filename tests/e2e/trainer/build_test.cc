#include <csignal>
#include <filesystem>

#include "tests/support/process.h"
#include "tests/support/toy_language.h"
#include "text/alignment.h"

namespace weft {
namespace {

class BuildCommand : public testing::Test {
 protected:
  void WriteCorpus(size_t pairs) {
    text_ = MakeToyText(pairs, 1);
    folder_.Write("en", JoinLines(text_.source));
    folder_.Write("fr", JoinLines(text_.target));
  }

  std::vector<std::string> Call(const std::string& out,
                                const std::vector<std::string>& more = {}) const {
    std::vector<std::string> call = {ProgramPath("weft-train"),
                                     "build",
                                     "--source",
                                     folder_.Path("en"),
                                     "--target",
                                     folder_.Path("fr"),
                                     "--source-lang",
                                     "en",
                                     "--target-lang",
                                     "fr",
                                     "--tokenized",
                                     "--classes",
                                     "12",
                                     "--out",
                                     folder_.Path(out)};
    call.insert(call.end(), more.begin(), more.end());
    return call;
  }

  Outcome Build(const std::string& out, const std::vector<std::string>& more = {}) const {
    return Process(Call(out, more)).Wait();
  }

  // It holds every part's checksum.
  std::string ManifestOf(const std::string& out) const {
    return ReadBytes(folder_.Path(out + "/manifest.pb"));
  }

  TempDir folder_;
  ToyText text_;
};

TEST_F(BuildCommand, AKilledBuildLeavesTheOldModelAndResumesToTheSameNewOne) {
  WriteCorpus(30);
  ASSERT_EQ(Build("model").status, 0);
  const std::string old = ManifestOf("model");
  WriteCorpus(2000);
  const Outcome whole = Build("whole");
  ASSERT_EQ(whole.status, 0) << whole.err;
  EXPECT_TRUE(Contains(whole.err, "holding out 100 pairs"));
  EXPECT_TRUE(Contains(whole.out, "Dev BLEU"));

  Process killed(Call("model"));
  ASSERT_TRUE(killed.AwaitError("[4/"));
  killed.Signal(SIGKILL);
  ASSERT_EQ(killed.Wait().status, 128 + SIGKILL);
  EXPECT_TRUE(ManifestOf("model") == old);

  const Outcome resumed = Build("model");
  ASSERT_EQ(resumed.status, 0) << resumed.err;
  EXPECT_TRUE(Contains(resumed.err, "Resuming"));
  EXPECT_TRUE(ManifestOf("model") == ManifestOf("whole"));
  EXPECT_FALSE(std::filesystem::exists(folder_.Path("model.partial")));
}

TEST_F(BuildCommand, EveryEngineTrainsOnOnePair) {
  WriteCorpus(1);
  const Outcome outcome = Build("model", {"--engines", "all"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

TEST_F(BuildCommand, TakesTheUsersLinksAndNamesABadLine) {
  WriteCorpus(30);
  std::vector<std::string> lines;
  for (const Links& links : text_.links) lines.push_back(FormatLinks(links));
  const auto build = [&] {
    return Build("model",
                 {"--engines", "frequent", "--links", folder_.Write("links", JoinLines(lines))});
  };
  EXPECT_EQ(build().status, 0);
  lines[2] = "0-99";
  EXPECT_TRUE(Contains(build().err, "links:3: link 0-99"));
  lines.pop_back();
  EXPECT_TRUE(Contains(build().err, "29 lines, and the corpus has 30"));
}

TEST_F(BuildCommand, BadInputGetsOneLineAndLeavesNothing) {
  const Outcome missing = Build("model");
  EXPECT_EQ(missing.status, 1);
  EXPECT_TRUE(Contains(missing.err, folder_.Path("en") + ": No such file"));
  WriteCorpus(7);
  folder_.Write("fr", "un\ndeux\n");
  const Outcome unequal = Build("model");
  EXPECT_EQ(unequal.status, 1);
  EXPECT_TRUE(Contains(unequal.err, " 7") && Contains(unequal.err, " 2"));
  folder_.Write("en", "\n\n");
  EXPECT_TRUE(Contains(Build("model").err, "no usable sentence pairs"));
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder_.Path()), {}), 2);
}

TEST_F(BuildCommand, AWrongCallExitsWith2) {
  const Outcome engine = Build("model", {"--engines", "neural"});
  EXPECT_EQ(engine.status, 2);
  EXPECT_TRUE(Contains(engine.err, "neural"));
  EXPECT_EQ(Build("model", {"--threads", "0"}).status, 2);
  EXPECT_EQ(Build("model", {"--dev-source", "x"}).status, 2);
  EXPECT_EQ(
      RunWeft({"weft-train", "build", "--source-lang", "en", "--target-lang", "fr", "--out", "x"})
          .status,
      2);
  EXPECT_EQ(RunWeft({"weft-train"}).status, 2);
}

}  // namespace
}  // namespace weft
