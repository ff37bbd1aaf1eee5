// The man pages and completions, as groff and the real shells read them.

#include <filesystem>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "cli/man_page.h"
#include "tests/support/process.h"

namespace weft {
namespace {

constexpr char kAwkwardText[] = ".it's \"[a]\" \\fB `b` $(c) --d ^~";

std::string Output(const std::vector<std::string>& arguments, const std::string& input = "") {
  const Outcome outcome = Process(arguments, input).Wait();
  EXPECT_EQ(outcome.status, 0) << outcome.out;
  EXPECT_EQ(outcome.err, "");
  return outcome.out;
}

std::string Render(const std::string& page) {
  return Output({"groff", "-man", "-ww", "-Tutf8", "-P-cbou", "-rLL=2000n"}, page);
}

TEST(ManPage, PrintsHelpAsItIsWritten) {
  const CommandSpec program = {"toy", "A toy", absl::StrCat("Prose\n", kAwkwardText), {}, {}};
  EXPECT_TRUE(Contains(Render(ManPages(program, "1").at("toy.1")), kAwkwardText));
}

TEST(ManPage, HasEveryFlagOfEveryCommand) {
  const TempDir folder;
  for (const std::string program : {"weft", "weft-server", "weft-train"}) {
    ASSERT_EQ(RunWeft({program, "--man-pages", folder.Path()}).status, 0);
  }
  int flags = 0;
  for (const auto& file : std::filesystem::directory_iterator(folder.Path())) {
    std::vector<std::string> call = absl::StrSplit(file.path().stem().string(), '-');
    if (call.size() > 1 && (call[1] == "server" || call[1] == "train")) {
      call[0] += "-" + call[1];
      call.erase(call.begin() + 1);
    }
    if (call.size() > 2) call = {call[0], call[1] + "-" + call[2]};
    call.emplace_back("--help");
    const std::string help = RunWeft(call).out;
    const std::string page = Render(ReadBytes(file.path()));
    for (const absl::string_view word : absl::StrSplit(help, absl::ByAnyChar(" \n,{"))) {
      if (word.substr(0, 2) != "--") continue;
      EXPECT_TRUE(Contains(page, std::string(word))) << file.path();
      ++flags;
    }
  }
  EXPECT_GT(flags, 200);
  const std::string page = Render(ReadBytes(folder.Path("weft-train-build.1")));
  EXPECT_TRUE(Contains(page, "weft-train build --source-lang LANG --target-lang LANG --out DIR"));
  EXPECT_TRUE(Contains(page, "Needs --target."));
  EXPECT_TRUE(Contains(page, "Not with --lm-order."));
  EXPECT_TRUE(Contains(Render(ReadBytes(folder.Path("weft-server.1"))),
                       "One of text, json, plain.  Default: text."));
}

struct Keys {
  std::string typed;
  std::string completed;
};

// The folder that they are typed in holds alpha.txt, alps/ and beta.txt.
const std::vector<Keys>& KeysToTry() {
  static const std::vector<Keys> keys = {
      {"weft tr", "weft translate"},
      {"weft --vers", "weft --version"},
      {"weft --completion z", "weft --completion zsh"},
      {"weft translate --reo", "weft translate --reordering"},
      {"weft translate --no-big", "weft translate --no-bigrams"},
      {"weft translate --reordering ph", "weft translate --reordering phrase"},
      {"weft translate --reordering=ph", "weft translate --reordering=phrase"},
      {"weft translate --json be", "weft translate --json beta.txt"},
      {"weft translate --beam be", "weft translate --beam be"},
      {"weft models --reo", "weft models --reo"},
      {"weft-server --log-f", "weft-server --log-format"},
      {"weft-server --model en-fr=be", "weft-server --model en-fr=beta.txt"},
      {"weft-train build --out al", "weft-train build --out alps"},
      {"weft-train build --source be", "weft-train build --source beta.txt"},
      {"weft-train build --corpus alpha.txt be", "weft-train build --corpus alpha.txt beta.txt"},
      {"weft-train build --engines crf,fr", "weft-train build --engines crf,frequent"},
      {"weft-train mix --lm lm --smoo", "weft-train mix --lm lm --smoo"},
  };
  return keys;
}

// Types $2 into the shell $1, on a terminal, and waits for it to end.
constexpr char kTypist[] = R"(zmodload zsh/zpty; zpty shell $1; zpty -w shell $2; zpty -r shell)";

class Completion : public testing::Test {
 protected:
  // Gives the commands that go to the folder and load the three scripts.
  std::string Prepare(const std::string& shell) {
    std::filesystem::create_directory(folder_.Path("alps"));
    folder_.Write("alpha.txt", "");
    folder_.Write("beta.txt", "");
    std::string commands = "cd " + folder_.Path();
    for (const std::string program : {"weft", "weft-server", "weft-train"}) {
      folder_.Write("_" + program, RunWeft({program, "--completion", shell}).out);
      commands += "; source ./_" + program;
    }
    return commands;
  }

  // A shell may add a "/" or "=" to go on from.
  static void Expect(const Keys& keys, absl::string_view line) {
    EXPECT_EQ(line.substr(0, line.find_last_not_of("/=,") + 1), keys.completed);
  }

  // `shell` must read .zshrc, where the programs become functions that note how they are called.
  void Type(const std::string& shell, std::string setup) {
    for (const char* program : {"weft", "weft-server", "weft-train"}) {
      absl::StrAppend(&setup, "\nfunction ", program, " { echo ", program, " \"$@\" >>calls; }");
    }
    folder_.Write(".zshrc", setup + "\n");
    std::string typed;
    for (const Keys& keys : KeysToTry()) typed += keys.typed + "\t\n";
    Output({"env", "-i", "TERM=dumb", "HOME=" + folder_.Path(), "timeout", "120", "zsh", "-fc",
            kTypist, "zsh", shell, typed + "exit"});
    const std::vector<std::string> lines =
        absl::StrSplit(ReadBytes(folder_.Path("calls")), '\n', absl::SkipEmpty());
    ASSERT_EQ(lines.size(), KeysToTry().size());
    for (size_t i = 0; i < lines.size(); ++i) Expect(KeysToTry()[i], lines[i]);
  }

  TempDir folder_;
};

TEST_F(Completion, Bash) { Type("bash --rcfile ~/.zshrc -i", Prepare("bash")); }

TEST_F(Completion, ZshFromSource) {
  Type("zsh -di", "autoload compinit; compinit -u -D; " + Prepare("zsh"));
}

TEST_F(Completion, ZshFromItsPath) {
  Prepare("zsh");
  Type("zsh -di",
       "cd " + folder_.Path() + "; fpath=($PWD $fpath); autoload compinit; compinit -u -D");
}

TEST_F(Completion, Fish) {
  const std::string setup = Prepare("fish");
  for (const Keys& keys : KeysToTry()) {
    const std::string offers = Output({"env", "HOME=" + folder_.Path(), "fish", "--no-config", "-c",
                                       setup + "; complete -C '" + keys.typed + "'"});
    const std::string best = offers.substr(0, offers.find_first_of("\t\n"));
    const std::string start = keys.typed.substr(0, keys.typed.rfind(' ') + 1);
    Expect(keys, best.empty() ? keys.typed : start + best);
  }
}

}  // namespace
}  // namespace weft
