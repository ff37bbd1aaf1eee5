// A memory that an older tokeniser indexed is found whole, also after the model has been changed.

#include <filesystem>

#include "absl/strings/str_split.h"
#include "io/line_reader.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

class ReleasedMemory : public testing::Test {
 protected:
  ReleasedMemory() { std::filesystem::copy(saved_ + "model", model_); }

  std::string Translate(const std::string& text) const {
    return RunWeft({"weft", "translate", "--load", model_}, text).out;
  }

  void ExpectEveryPairBut(const std::string& forgotten = "") const {
    std::string sources;
    std::string targets;
    for (const char* file : {"pairs.tsv", "corrections.tsv"}) {
      for (const std::string& line : Must(ReadLines(saved_ + file))) {
        const std::pair<std::string, std::string> pair = absl::StrSplit(line, '\t');
        if (pair.first == forgotten) continue;
        sources += pair.first + "\n";
        targets += pair.second + "\n";
      }
    }
    EXPECT_EQ(Translate(sources), targets);
  }

  static void Change(const std::vector<std::string>& call) {
    const Outcome outcome = RunWeft(call);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
  }

  const TempDir folder_;
  const std::string saved_ = SourcePath("tests/models/format-2-memory/");
  const std::string model_ = folder_.Path("model");
};

TEST_F(ReleasedMemory, OpensWhole) {
  ExpectEveryPairBut();
  EXPECT_EQ(Translate("Type \\gamma 8 times.\n"), "Tapez \\gamma à 8 reprises.\n");
  EXPECT_TRUE(Contains(Translate("The cat sees $y^2$ law.\n"), "loi du carré"));
}

TEST_F(ReleasedMemory, StaysWholeWhenAPairIsForgotten) {
  Change({"weft-train", "forget", "--model", model_, "--text", "The cat sees a boat."});
  ExpectEveryPairBut("The cat sees a boat.");
}

TEST_F(ReleasedMemory, StaysWholeWhenAPairIsAdded) {
  Change({"weft-train", "remember", "--model", model_, "--corpus",
          folder_.Write("new.tsv", "Type \\eta here.\tIci, tapez \\eta.\n")});
  ExpectEveryPairBut();
  EXPECT_EQ(Translate("Type \\eta here.\n"), "Ici, tapez \\eta.\n");
}

TEST_F(ReleasedMemory, StaysWholeInARebuild) {
  Change({"weft-train", "build", "--corpus", saved_ + "pairs.tsv", "--source-lang", "en",
          "--target-lang", "fr", "--engines", "frequent", "--out", model_});
  ExpectEveryPairBut();
}

}  // namespace
}  // namespace weft
