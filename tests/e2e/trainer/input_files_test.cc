// The commands that read corpora and glossaries, on files that need more than their text read.

#include "tests/e2e/trainer/build_command.h"

namespace weft {
namespace {

class InputFiles : public BuildCommand {
 protected:
  static Outcome Train(std::vector<std::string> call) {
    call.insert(call.begin(), "weft-train");
    call.insert(call.end(), {"--source-lang=en", "--target-lang=fr"});
    return RunWeft(call);
  }

  std::string Translate(const std::string& text, std::vector<std::string> flags = {}) const {
    flags.insert(flags.begin(), {"weft", "translate", "--threads=1", "--load", model_});
    return RunWeft(flags, text).out;
  }

  const std::string model_ = folder_.Path("model");
  const std::string table_ = folder_.Write("table.csv",
                                           "Screen,After,Before,Status\n"
                                           "main,Ouvrez la porte,Open the door,done\n"
                                           "main,Fermez la vanne,Close the valve,done\n"
                                           "side,Ouvrez la vanne,Open the valve,done\n"
                                           "side,Ouvrez tout,Close the valve,rejected\n");
};

TEST_F(InputFiles, ColumnsPicksTheTextsOfATable) {
  const Outcome refused = Train({"pairs", "--corpus", table_});
  EXPECT_EQ(refused.status, 1);
  EXPECT_TRUE(Contains(refused.err, "--columns S,T"));
  for (const char* columns : {"Before,After", "3,2"}) {
    const Outcome read = Train({"pairs", "--corpus", table_, "--columns", columns});
    EXPECT_EQ(read.out,
              "Open the door\tOuvrez la porte\nClose the valve\tFermez la vanne\n"
              "Open the valve\tOuvrez la vanne\n")
        << columns;
    EXPECT_TRUE(Contains(read.err, "skipped 1 rejected (line 5)"));
  }
}

TEST_F(InputFiles, BuildRememberAndGlossariesTakeColumnsAndSkipWhatIsMarked) {
  const Outcome built = Train({"build", "--corpus", table_, "--columns=Before,After", "--threads=1",
                               "--engines=frequent", "--out", model_});
  ASSERT_EQ(built.status, 0) << built.err;
  EXPECT_TRUE(Contains(built.err, "skipped 1 rejected"));
  const Outcome remembered =
      RunWeft({"weft-train", "remember", "--model", model_, "--columns=Old,New", "--corpus",
               folder_.Write("fixes.csv",
                             "New,Old,fuzzy\nPoussez la porte,Open the door,False\n"
                             "Cassez la vanne,Close the valve,True\n")});
  EXPECT_TRUE(Contains(remembered.err, "skipped 1 fuzzy"));
  EXPECT_EQ(Translate("Open the door\nClose the valve\n"), "Poussez la porte\nFermez la vanne\n");
  const std::string terms =
      folder_.Write("terms.csv", "B,A,Forbidden\ngrille,gate,TRUE\nportail|barrière,gate,FALSE\n");
  EXPECT_TRUE(
      Contains(Translate("Open the gate\n", {"--glossary", terms, "--columns=A,B"}), " portail\n"));
}

}  // namespace
}  // namespace weft
