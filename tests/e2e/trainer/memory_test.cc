#include <cmath>
#include <filesystem>
#include <fstream>

#include "absl/strings/str_cat.h"
#include "base/random.h"
#include "tests/e2e/trainer/build_command.h"

namespace weft {
namespace {

class MemoryFlag : public BuildCommand {
 protected:
  using Arguments = std::vector<std::string>;
  struct Measured : Outcome {
    int64_t peak_mib = 0;
  };

  void SetUp() override {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    GTEST_SKIP() << "skipped: a sanitizer's own memory hides the program's";
#endif
  }

  // Lines of twelve words, which follow Zipf's law.
  std::string WriteRandomText(const std::string& name, int lines) const {
    Random random(1);
    std::string text;
    for (int i = 1; i <= 12 * lines; ++i) {
      absl::StrAppend(&text, name, static_cast<int>(std::pow(50000, random.Uniform())),
                      i % 12 == 0 ? "\n" : " ");
    }
    return folder_.Write(name, text);
  }

  Arguments ToyBuild(size_t pairs) {
    WriteCorpus(pairs);
    return BuildOfCorpus();
  }

  Measured Train(Arguments call, const std::string& out, const Arguments& more = {}) const {
    call.insert(call.begin(),
                {"time", "-q", "-f", "%M", "-o", folder_.Path("peak"), ProgramPath("weft-train")});
    call.insert(call.end(), {"--threads", "2", "--out", folder_.Path(out)});
    call.insert(call.end(), more.begin(), more.end());
    const Outcome outcome = Process(call).Wait();
    return {outcome, std::stol(ReadBytes(folder_.Path("peak"))) / 1024};
  }

  // Without a budget and then with it. A manifest holds every part's checksum.
  std::pair<Measured, Measured> ExpectSameModel(const Arguments& call,
                                                const std::string& budget) const {
    const Measured free = Train(call, "free");
    const Measured held = Train(call, "held", {"--memory", budget});
    EXPECT_EQ(free.status, 0) << free.err;
    EXPECT_EQ(held.status, 0) << held.err;
    EXPECT_TRUE(Contains(held.err, "spilled up to"));
    EXPECT_TRUE(ReadBytes(folder_.Path("held/manifest.pb")) ==
                ReadBytes(folder_.Path("free/manifest.pb")));
    return {free, held};
  }
};

TEST_F(MemoryFlag, AnLmOfRealTextIsTheSameAndStaysWithinTheBudget) {
  WEFT_REQUIRE_SHARED_DATA();
  const auto [free, held] = ExpectSameModel(
      {"lm", "--text", SharedData("ru-prose/train.ru.gz"), "--tokenized", "--order", "3"}, "192M");
  EXPECT_GT(free.peak_mib, 192);
  EXPECT_LE(held.peak_mib, 192);
}

TEST_F(MemoryFlag, ABuildIsTheSameAndStaysWithinTheBudget) {
  Arguments call = ToyBuild(200);
  call.insert(call.end(), {"--tokenized", "--classes", "8", "--lm-prune", "0", "--lm-text",
                           WriteRandomText("text", 100000)});
  const auto [free, held] = ExpectSameModel(call, "160M");
  EXPECT_GT(free.peak_mib, 160);
  EXPECT_LE(held.peak_mib, 160);
}

TEST_F(MemoryFlag, EveryEngineIsTheSameWhenAllThatCanSpillDoes) {
  Arguments call = ToyBuild(1500);
  call.insert(call.end(), {"--engines", "all", "--classes", "8", "--crf-passes", "1"});
  EXPECT_TRUE(Contains(ExpectSameModel(WithSmallNetworks(call), "1K").second.err, "may take 64M"));
}

TEST_F(MemoryFlag, AStageThatCannotFitSaysWhatItNeeds) {
  WriteRandomText("en", 20000);
  WriteRandomText("fr", 20000);
  Arguments call = BuildOfCorpus();
  call.insert(call.end(), {"--tokenized", "--classes", "8", "--engines", "frequent"});
  const Measured refused = Train(call, "model", {"--memory", "64M"});
  EXPECT_EQ(refused.status, 1);
  EXPECT_TRUE(Contains(refused.err, "weft-train: Word alignment: needs --memory of at least"));
  EXPECT_TRUE(std::filesystem::exists(folder_.Path("model.partial/text.part")));
}

TEST_F(MemoryFlag, RawTextIsNeverHeldEvenWithoutABudget) {
  std::ofstream table(folder_.Path("table"));
  const std::string row = std::string(2000, 'a') + " a\t" + std::string(2000, 'b') + " b\n";
  for (int i = 0; i < 20000; ++i) table << row;
  table.close();
  const Measured built = Train({"build", "--corpus", folder_.Path("table"), "--source-lang", "en",
                                "--target-lang", "fr", "--tokenized", "--engines", "frequent"},
                               "model");
  EXPECT_EQ(built.status, 0) << built.err;
  EXPECT_TRUE(Contains(built.out, " 20000\n"));
  EXPECT_LT(built.peak_mib, 64) << "for 76 MiB of text";
}

TEST_F(MemoryFlag, RefusesABadSizeOrFolder) {
  const Measured size = Train(ToyBuild(30), "model", {"--memory", "lots"});
  EXPECT_EQ(size.status, 2);
  EXPECT_TRUE(Contains(size.err, "--memory takes a size such as 500M or 2G, not \"lots\""));
  const Measured folder =
      Train(ToyBuild(30), "model", {"--memory", "1G", "--temp", folder_.Path("absent")});
  EXPECT_EQ(folder.status, 1);
  EXPECT_TRUE(Contains(folder.err, "cannot spill to " + folder_.Path("absent")));
}

}  // namespace
}  // namespace weft
