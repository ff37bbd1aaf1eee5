// The weft command, but for `weft score`.

#include <csignal>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "tests/e2e/service/grpc_probe.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

Outcome TranslateToy(std::vector<std::string> flags, const std::string& input) {
  flags.insert(flags.begin(), {"weft", "translate", "--load", ToyModel()});
  return RunWeft(flags, input);
}

testing::AssertionResult IsOneLineFailure(const Outcome& outcome, int status,
                                          const std::string& cause) {
  if (outcome.status != status || !outcome.out.empty() || SplitLines(outcome.err).size() != 1) {
    return testing::AssertionFailure() << outcome.status << "\n" << outcome.out << outcome.err;
  }
  return Contains(outcome.err, cause);
}

TEST(Cli, TranslateGivesALineForEachLine) {
  const Outcome outcome = TranslateToy({}, absl::StrCat(kToySource, "\r\n\r\n", kToySource));
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.out, absl::StrCat(kToyTarget, "\n\n", kToyTarget, "\n"));
  EXPECT_EQ(outcome.err, "");
}

TEST(Cli, TranslateDrawsOnHintsAndShowsThem) {
  const TempDir folder;
  const std::string source = "the cat sees a zyx .\nthe cat sees a cow .\n";
  const std::string list = folder.Write("list",
                                        "0 ||| le chat voit un abc . ||| F0= -1 ||| -1\n1 ||| le "
                                        "chat voit une vache . ||| F0= -1 ||| -1\n");
  const std::string lines = folder.Write("lines", "le chat voit un abc .\n\n");
  for (const std::string& hints : {list, lines}) {
    EXPECT_EQ(TranslateToy({"--hints", hints}, source).out,
              "le chat voit un abc .\nle chat voit une vache .\n");
  }
  EXPECT_TRUE(Contains(TranslateToy({"--hints", list, "--explain"}, source).out, "from a hint"));
  const Outcome many = TranslateToy(
      {"--hints", folder.Write("two", "0 ||| a ||| F0= 1 ||| 1\n0 ||| b ||| F0= 1 ||| 1\n"),
       "--server-flag=--max-hints=1"},
      "the cat\n");
  EXPECT_TRUE(Contains(many.err, "is 2; the limit max-hints is 1"));
  EXPECT_EQ(TranslateToy({"--hints", lines}, "the cat\n" + source).status, 1);
  const Outcome broken = TranslateToy({"--hints", "-", folder.Write("source", source)},
                                      ReadBytes(list) + "1 ||| a ||| F0= x ||| y\n");
  EXPECT_EQ(broken.status, 1);
  EXPECT_EQ(broken.out, "le chat voit un abc .\n") << "what came before the fault is answered";
}

TEST(Cli, ModelsChecksAPinnedVersion) {
  const std::vector<std::string> call = {"weft", "models", "--load", ToyModel()};
  const auto pinned = [](std::vector<std::string> flags, const std::string& version) {
    flags.push_back("--model-version=" + version);
    return RunWeft(flags);
  };
  const Outcome other = pinned(call, "0bad");
  ASSERT_TRUE(IsOneLineFailure(other, 1, "not \"0bad\""));
  const size_t version = other.err.find("is version ") + 11;
  EXPECT_EQ(pinned(call, other.err.substr(version, other.err.find(',') - version)).out,
            RunWeft(call).out);
}

TEST(Cli, ATotalThatIsNotFiniteIsNullInJson) {
  const TempDir folder;
  const Outcome outcome =
      RunWeft({"weft", "score", "--load", ToyModel(), "--json", "--features=Length", "--source",
               folder.Write("s", "the cat\n"), "--target", folder.Write("t", "le chat\n"),
               "--weights", folder.Write("w", "Length= 1e308\n")});
  EXPECT_EQ(outcome.out, R"({"features": {"Length": 2}, "unreachable": false, "total": null})"
                         "\n");
}

TEST(Cli, AFileMayFollowAFlagThatIsAList) {
  const TempDir folder;
  const TestServer server({ToyModelFlag()});
  const std::string file = folder.Write("in", kToySource);
  const std::string expected = absl::StrCat(kToyTarget, "\n");
  EXPECT_EQ(RunWeft({"weft", "translate", "--server", server.address(), file}).out, expected);
  EXPECT_EQ(TranslateToy({"--server-flag=--quiet", file}, "").out, expected);
  const Outcome scored =
      RunWeft({"weft-train", "eval", "--reference", file, "--metric", "chrf", file});
  EXPECT_TRUE(Contains(scored.out, "100.0"));
}

TEST(Cli, NBestListsAreInMosesFormat) {
  const Outcome outcome = TranslateToy({"--nbest=2"}, absl::StrCat(kToySource, "\n\nthe |||\n"));
  const std::vector<std::string> lines = SplitLines(outcome.out);
  ASSERT_GE(lines.size(), 4) << outcome.err;
  const std::vector<std::string> fields = absl::StrSplit(lines[0], " ||| ");
  ASSERT_EQ(fields.size(), 6);
  EXPECT_EQ(fields[0] + " " + fields[1], absl::StrCat("0 ", kToyTarget));
  EXPECT_TRUE(Contains(fields[5], "1-2 2-1"));
  EXPECT_TRUE(absl::StartsWith(lines[1], "0 ||| "));
  EXPECT_TRUE(absl::StartsWith(lines[2], "1 |||  ||| "));
  EXPECT_TRUE(Contains(lines[3], "&#124;"));
}

TEST(Cli, JsonAndExplainShowLinksAndFeatures) {
  const Outcome json = TranslateToy({"--json"}, absl::StrCat(kToySource, "\n\"\\\n"));
  ASSERT_EQ(SplitLines(json.out).size(), 2);
  for (const std::string& line : SplitLines(json.out)) EXPECT_TRUE(IsJsonObject(line)) << line;
  EXPECT_TRUE(Contains(json.out, R"({"source":1,"target":2})"));

  const Outcome explained = TranslateToy({"--explain"}, kToySource);
  EXPECT_TRUE(absl::StartsWith(explained.out, kToyTarget));
  double sum = 0;
  double total = 1e9;
  for (const std::string& line : SplitLines(explained.out.substr(explained.out.find("adds")))) {
    if (line.empty() || line == "adds") continue;
    const double last = std::stod(line.substr(line.rfind(' ')));
    absl::StartsWith(line, "  total") ? total = last : sum += last;
  }
  EXPECT_NEAR(sum, total, 0.01) << explained.out;
  EXPECT_TRUE(
      Contains(TranslateToy({"--explain", "--engine=frequent"}, "cat").out, "cat  →  chat"));
}

TEST(Cli, FilesOfWeightsTermsAndLatticesAreUsed) {
  const TempDir folder;
  EXPECT_TRUE(Contains(
      TranslateToy({"--glossary", folder.Write("terms.tsv", "cat\tmatou\n")}, kToySource).out,
      "matou"));
  EXPECT_TRUE(IsOneLineFailure(
      TranslateToy({"--weights", folder.Write("weights", "Nothing= 1\n")}, kToySource), 1,
      "Nothing"));
  EXPECT_EQ(TranslateToy({"--engine=crf", "--lattice-out", folder.Path("out")}, "a cat\nthe cat\n")
                .status,
            0);
  EXPECT_TRUE(Contains(ReadBytes(folder.Path("out/1.fst")), "standard"));
  const Outcome lattices = TranslateToy({"--engine=fst", "--lattice-in"},
                                        "0 1 the\n1 2 cat 0\n1 2 house 50\n2\n\n"
                                        "0 1 the\n1 2 cat 50\n1 2 house 0\n2\n");
  EXPECT_EQ(lattices.out, "le chat\nla maison\n") << lattices.err;
}

TEST(Cli, TheLinksOfALatticeCountTheWordsOfItsTranslation) {
  const Outcome outcome = RunWeft({"weft", "translate", "--engine=fst", "--lattice-in", "--nbest=2",
                                   "--load", SourcePath("tests/models/format-2/translation")},
                                  "0 1 the\n1 2 cat\n2 3 .\n3\n");
  EXPECT_TRUE(Contains(outcome.out, " chat. ||| ")) << outcome.err;
  EXPECT_TRUE(Contains(outcome.out, " ||| 0-0 1-1 2-1\n"));
}

TEST(Cli, AFailedLineKeepsItsPlaceAndIsReported) {
  const std::string input =
      absl::StrCat(kToySource, "\n", kToySource, " ", kToySource, "\n", kToySource);
  const std::string limit = "--server-flag=--max-sentence-tokens=8";
  const Outcome plain = TranslateToy({limit}, input);
  EXPECT_EQ(plain.status, 1);
  EXPECT_EQ(plain.out, absl::StrCat(kToyTarget, "\n\n", kToyTarget, "\n"));
  EXPECT_TRUE(Contains(plain.err, ":2: a sentence has 14 tokens"));
  EXPECT_TRUE(absl::StartsWith(SplitLines(TranslateToy({limit, "--json"}, input).out).at(1),
                               R"({"error": {"code": 8)"));
  EXPECT_TRUE(
      absl::StartsWith(SplitLines(TranslateToy({limit, "--nbest=1"}, input).out).at(1), "1 |||"));

  const Outcome lm =
      RunWeft({"weft", "lm", "--load", ToyModel(), "--server-flag=--max-lm-tokens=8"}, input);
  EXPECT_EQ(lm.status, 1);
  EXPECT_EQ(SplitLines(lm.out).size(), 3);
  EXPECT_EQ(SplitLines(lm.out).at(1), "nan");

  const Outcome undecodable = TranslateToy({}, absl::StrCat(kToySource, "\ncaf\xe9\n"));
  EXPECT_EQ(undecodable.status, 1);
  EXPECT_EQ(undecodable.out, absl::StrCat(kToyTarget, "\n\n"));
  EXPECT_TRUE(Contains(undecodable.err, ":2:"));
}

TEST(Cli, LmPredictAndModels) {
  const TempDir folder;
  const std::string load = "--load=" + folder.Write("lm.arpa", TinyArpa());
  const Outcome totals = RunWeft({"weft", "lm", load, folder.Write("text", "a b\n\nzzz\n")});
  EXPECT_EQ(totals.out, "-1.500000\n-1.500000\n-3.500000\n");
  // 10^(6.5/6), and 10^(4/5) without the OOV's -2.5.
  EXPECT_EQ(totals.err,
            "Perplexity including OOVs:\t12.115277\nPerplexity excluding OOVs:\t6.309573\n"
            "OOVs:\t1\nTokens:\t6\n");
  EXPECT_EQ(RunWeft({"weft", "lm", load, "--json"}, "\"\x01\n").out,
            R"({"log10": -3.500000, "tokens": [)"
            R"({"word": "\"\u0001", "log10": -2.500000, "ngram_length": 1, "oov": true}, )"
            R"({"word": "</s>", "log10": -1.000000, "ngram_length": 1, "oov": false}]})"
            "\n");
  EXPECT_EQ(RunWeft({"weft", "lm", load, "--no-begin-sentence", "--no-end-sentence"}, "b\n").out,
            "-0.625000\n");
  EXPECT_EQ(RunWeft({"weft", "lm", load, "--context=a"}, "b\n").out, "-1.250000\n");
  EXPECT_EQ(RunWeft({"weft", "predict", load, "--count=2"}, "a\n\n").out,
            "b -0.500000\ta -0.750000\na -0.250000\tb -1.125000\n");
  EXPECT_TRUE(Contains(RunWeft({"weft", "models", load}).out, "(word, order 2)"));
  EXPECT_TRUE(IsJsonObject(RunWeft({"weft", "models", load, "--json"}).out));
}

TEST(Cli, BadInputIsOneClearLine) {
  const TempDir folder;
  const TestServer server({ToyModelFlag()});
  EXPECT_TRUE(IsOneLineFailure(TranslateToy({"--engine=magic"}, ""), 1, "no engine \"magic\""));
  EXPECT_TRUE(IsOneLineFailure(TranslateToy({folder.Path("absent")}, ""), 1, "absent"));
  EXPECT_TRUE(IsOneLineFailure(TranslateToy({"--server=127.0.0.1:1"}, ""), 2, "--load"));
  EXPECT_TRUE(IsOneLineFailure(TranslateToy({"--engine=\xff"}, ""), 1, "UTF-8"));
  for (const char* command : {"translate", "lm", "predict", "models"}) {
    SCOPED_TRACE(command);
    const auto run = [&](const std::string& one, const std::string& other = "--timeout=60") {
      return RunWeft({"weft", command, one, other}, "a\n");
    };
    EXPECT_TRUE(
        IsOneLineFailure(run("--server=" + server.address(), "--model=x"), 1, "no model \"x\""));
    EXPECT_TRUE(IsOneLineFailure(run("--server=unix:" + folder.Path("none"), "--retry-for=0"), 1,
                                 "no server is available at unix:"));
    EXPECT_TRUE(IsOneLineFailure(run("--load=" + folder.Path("none")), 1,
                                 "weft: " + folder.Path("none") + ": No such file"));
  }
  EXPECT_TRUE(IsOneLineFailure(RunWeft({"weft", "models", "--server=nowhere"}), 2, "HOST:PORT"));
}

// The process id of the private server of a weft that has answered something.
pid_t ChildOf(const Process& weft) {
  return std::stoi(
      ReadBytes(absl::StrCat("/proc/", weft.pid(), "/task/", weft.pid(), "/children")));
}

bool IsRunning(pid_t pid) {
  std::error_code error;  // A zombie has no program.
  return !std::filesystem::read_symlink(absl::StrCat("/proc/", pid, "/exe"), error).empty();
}

TEST(Cli, AsAFilterItAnswersLineByLineAndLeavesNoServerBehind) {
  for (const char* command : {"translate", "lm", "predict"}) {
    OpenPipe input;
    Process weft({ProgramPath("weft"), command, "--load", ToyModel(), input.path()});
    for (size_t lines = 1; lines <= 3; ++lines) {
      input.Write("a\n");
      ASSERT_TRUE(Eventually([&] { return SplitLines(weft.out()).size() == lines; })) << weft.err();
    }
    const pid_t server = ChildOf(weft);
    ASSERT_TRUE(IsRunning(server));
    command == std::string("lm") ? weft.Signal(SIGKILL) : input.Close();
    weft.Wait();
    EXPECT_TRUE(Eventually([&] { return !IsRunning(server); })) << command;
  }
}

TEST(Cli, AFilterWhoseServerDiesSaysSoWithoutWaitingForMoreInput) {
  OpenPipe input;
  Process weft({ProgramPath("weft"), "translate", "--load", ToyModel(), input.path()});
  input.Write("a\n");
  ASSERT_TRUE(Eventually([&] { return !weft.out().empty(); })) << weft.err();
  kill(ChildOf(weft), SIGKILL);
  input.Write("a\n");
  const Outcome outcome = weft.Wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_EQ(outcome.err, "weft: weft-server died: Killed\n");
}

}  // namespace
}  // namespace weft
