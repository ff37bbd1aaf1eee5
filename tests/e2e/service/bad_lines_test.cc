// In every command of weft, a line that does not decode fails alone.

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

TEST(BadLines, FailAloneInEveryCommand) {
  const TempDir folder;
  const std::string model = "--load=" + ToyModel();
  const auto three = [](const char* text) {
    return absl::StrCat(text, "\n", text, " @\n", text, "\n");
  };
  const std::string source = folder.Write("source", three(kToySource));
  const std::string target = folder.Write("target", three(kToyTarget));
  const auto list = [](const std::vector<int>& ids) {
    std::string lines;
    for (const int id : ids) {
      absl::StrAppend(&lines, id, " ||| ", kToyTarget, id == 1 ? " @" : "", " ||| F0= -1 ||| -1\n");
    }
    return lines;
  };
  const std::string backwards = folder.Write("backwards", list({2, 1, 0}));
  const std::string file = folder.Path("file");
  struct Call {
    std::vector<std::string> arguments;
    std::string text;  // Of `file`. The "@" on its second line is made a bad byte.
  };
  for (Call call :
       std::vector<Call>{{{"translate", file}, three(kToySource)},
                         {{"translate", source, "--hints", file}, three(kToyTarget)},
                         {{"lm", file}, three(kToyTarget)},
                         {{"predict", file}, three(kToyTarget)},
                         {{"align", "--source", source, "--target", file}, three(kToyTarget)},
                         {{"align", file}, three("the cat ||| le chat")},
                         {{"score", "--source", file, "--target", target}, three(kToySource)},
                         {{"score", "--source", source, "--target", file}, three(kToyTarget)},
                         {{"score", "--source", file, "--nbest", backwards}, three(kToySource)},
                         {{"score", "--source", source, "--nbest", file}, list({0, 1, 2})}}) {
    SCOPED_TRACE(testing::PrintToString(call.arguments));
    call.arguments.insert(call.arguments.begin(), "weft");
    call.arguments.push_back(model);
    folder.Write("file", call.text);
    const Outcome sound = RunWeft(call.arguments);
    ASSERT_EQ(sound.status, 0) << sound.err;
    const std::vector<std::string> expected = SplitLines(sound.out);
    for (const std::string& byte : {std::string("\xE9"), std::string(1, '\0')}) {
      folder.Write("file", absl::StrReplaceAll(call.text, {{"@", byte}}));
      const Outcome outcome = RunWeft(call.arguments);
      const std::vector<std::string> lines = SplitLines(outcome.out);
      EXPECT_EQ(outcome.status, 1);
      ASSERT_EQ(lines.size(), 3) << outcome.err;
      EXPECT_EQ(lines[0], expected[0]);
      EXPECT_NE(lines[1], expected[1]);
      EXPECT_EQ(lines[2], expected[2]);
      for (const char* part : {"file:2: ", "--encoding", "1 item failed"}) {
        EXPECT_TRUE(Contains(outcome.err, part));
      }
    }
  }
}

}  // namespace
}  // namespace weft
