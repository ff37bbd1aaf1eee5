#include <filesystem>

#include "tests/e2e/trainer/build_command.h"
#include "text/alignment.h"

namespace weft {
namespace {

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
