#include <filesystem>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/hash.h"
#include "tests/support/process.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

class FullDisk : public testing::Test {
 protected:
  using Call = std::vector<std::string>;
  using Contents = std::map<std::string, uint64_t>;

  FullDisk() { WriteText(30); }

  void WriteText(size_t pairs) const {
    const ToyText text = MakeToyText(pairs, pairs);
    in_.Write("en", JoinLines(text.source));
    in_.Write("fr", JoinLines(text.target));
  }

  Call Build(const std::string& out) const {
    return {"build",        "--source",
            in_.Path("en"), "--target",
            in_.Path("fr"), "--source-lang",
            "en",           "--target-lang",
            "fr",           "--tokenized",
            "--engines",    "fst",
            "--classes",    "5",
            "--out",        out};
  }
  Call Lm(const std::string& flag, const std::string& out, const std::string& side = "fr") const {
    return {"lm", "--text", in_.Path(side), "--tokenized", flag, out};
  }

  static Outcome Train(const Call& call, Call prefix = {}) {
    prefix.push_back(ProgramPath("weft-train"));
    prefix.insert(prefix.end(), call.begin(), call.end());
    return Process(prefix).Wait();
  }
  static Call FullAfter(int calls) {
    return {"env", "LD_PRELOAD=" WEFT_FULL_DISK_LIBRARY, "ASAN_OPTIONS=verify_asan_link_order=0",
            absl::StrCat("WEFT_DISK_CALLS_LEFT=", calls)};
  }

  // The hash of each file on the disk. Of a build's own folder, those that are not whole parts.
  Contents Files() const {
    Contents files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(disk_.Path())) {
      const std::string name = entry.path();
      const bool resumable = absl::StrContains(name, "model.partial/") &&
                             (absl::EndsWith(name, ".part") || absl::EndsWith(name, ".pb"));
      if (entry.is_regular_file() && !resumable) files[name] = HashBytes(ReadBytes(name));
    }
    return files;
  }

  void ExpectRefusal(const Outcome& outcome, const std::string& cause) const {
    EXPECT_EQ(outcome.status, 1) << outcome.err;
    const std::string last_line =
        outcome.err.substr(outcome.err.rfind('\n', outcome.err.size() - 2) + 1);
    EXPECT_TRUE(Contains(last_line, "weft-train: "));
    EXPECT_TRUE(Contains(last_line, std::filesystem::path(disk_.Path()).parent_path()));
    EXPECT_TRUE(Contains(last_line, cause));
  }

  // Replaces what `old` writes with what `call` does, with the disk full at each call in turn.
  void ExpectAllOrNothing(const Call& old, const Call& call) const {
    ASSERT_EQ(Train(call).status, 0);
    const Contents after = Files();
    ASSERT_EQ(Train(old).status, 0);
    const Contents before = Files();
    ASSERT_NE(before, after);
    int calls = 0;
    for (Outcome outcome; (outcome = Train(call, FullAfter(calls))).status != 0; ++calls) {
      SCOPED_TRACE(absl::StrCat(call[0], " after ", calls, " calls"));
      ExpectRefusal(outcome, "No space left on device");
      const Contents now = Files();
      ASSERT_TRUE(now == before || now == after);
      ASSERT_LT(calls, 100);
    }
    EXPECT_GT(calls, 3);
    EXPECT_EQ(Files(), after);
  }

  TempDir in_;
  TempDir disk_;
};

TEST_F(FullDisk, ABuildKeepsTheOldModelAndResumes) {
  const Call call = Build(disk_.Path("model"));
  ASSERT_EQ(Train(call).status, 0);
  const Contents old = Files();
  WriteText(40);
  ASSERT_EQ(Train(Build(in_.Path("whole"))).status, 0);
  // Each run resumes, gets a little further, and stops at another kind of call.
  const auto with_another_budget = [&](int run) {
    Call changed = call;
    changed.insert(changed.end(), {"--memory", absl::StrCat(run + 1, "G"), "--temp", in_.Path()});
    return changed;
  };
  Outcome outcome;
  int runs = 0;
  for (;; ++runs) {
    outcome = Train(with_another_budget(runs), FullAfter(runs));
    if (Files() != old) break;
    ExpectRefusal(outcome, "No space left on device");
    ASSERT_LT(runs, 100);
  }
  EXPECT_GT(runs, 12);
  EXPECT_TRUE(Contains(outcome.err, "Resuming"));
  EXPECT_TRUE(ReadBytes(disk_.Path("model/manifest.pb")) ==
              ReadBytes(in_.Path("whole/manifest.pb")));
}

TEST_F(FullDisk, AnLmIsReplacedWholeOrNotAtAll) {
  ExpectAllOrNothing(Lm("--out", disk_.Path("lm"), "en"), Lm("--out", disk_.Path("lm")));
  ExpectAllOrNothing(Lm("--arpa", disk_.Path("arpa"), "en"), Lm("--arpa", disk_.Path("arpa")));
}

TEST_F(FullDisk, AMixtureIsReplacedWholeOrNotAtAll) {
  ASSERT_EQ(Train(Lm("--out", in_.Path("lm"))).status, 0);
  const auto mix = [&](const std::string& weights) {
    return Call{"mix",       "--lm",  in_.Path("lm"), "--lm",           in_.Path("lm"),
                "--weights", weights, "--out",        disk_.Path("mix")};
  };
  ExpectAllOrNothing(mix("1,2"), mix("2,1"));
}

TEST_F(FullDisk, ClassesAndLinksAreReplacedWholeOrNotAtAllEvenThroughALink) {
  std::filesystem::create_symlink(disk_.Write("real", ""), disk_.Path("out"));
  ExpectAllOrNothing(
      {"classes", "--text", in_.Path("fr"), "--classes", "4", "--out", disk_.Path("out")},
      {"align", "--source", in_.Path("en"), "--target", in_.Path("fr"), "--out",
       disk_.Path("out")});
  ExpectAllOrNothing(
      Lm("--arpa", disk_.Path("out")),
      {"classes", "--text", in_.Path("fr"), "--classes", "4", "--out", disk_.Path("out")});
  EXPECT_TRUE(std::filesystem::is_symlink(disk_.Path("out")));
}

TEST_F(FullDisk, AnExportWritesNoFileUntilThereIsRoomForAll) {
  ASSERT_EQ(Train(Build(in_.Path("model"))).status, 0);
  for (const int calls : {1, 2, 3}) {
    ExpectRefusal(
        Train({"export", "--model", in_.Path("model"), "--fst", disk_.Path()}, FullAfter(calls)),
        "No space");
    EXPECT_TRUE(Files().empty());
  }
}

TEST_F(FullDisk, NoRoomToSpillNamesTheFolder) {
  WriteText(40000);
  for (Call call : {Lm("--out", in_.Path("out")), Build(in_.Path("out"))}) {
    call.insert(call.end(), {"--memory", "1M", "--temp", disk_.Path()});
    const Outcome outcome = Train(call, FullAfter(3));
    ExpectRefusal(outcome, "cannot spill");
    EXPECT_TRUE(Files().empty());
    EXPECT_FALSE(std::filesystem::exists(in_.Path("out")));
  }
}

TEST_F(FullDisk, ALimitOnFileSizeIsAnErrorAndNotASignal) {
  ExpectRefusal(Train(Lm("--out", disk_.Path("lm")), {"prlimit", "--fsize=2000"}), "too large");
  EXPECT_TRUE(std::filesystem::is_empty(disk_.Path()));
}

TEST_F(FullDisk, SoIsAFullStandardOutput) {
  const std::string text = in_.Path("fr");
  for (const Call& call :
       {Lm("--arpa", "-"), Call{"classes", "--text", text, "--classes", "4"},
        Call{"align", "--source", text, "--target", text}, Call{"eval", "--reference", text}}) {
    const Outcome outcome = Train(call, {"sh", "-c", R"(exec "$@" <"$0" >/dev/full)", text});
    EXPECT_EQ(outcome.status, 1) << call[0];
    EXPECT_TRUE(Contains(outcome.err, "standard output: No space left on device"));
  }
}

}  // namespace
}  // namespace weft
