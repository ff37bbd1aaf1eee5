#include <string>
#include <vector>

#include "tests/support/process.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

class ClassifierEngines : public testing::Test {
 protected:
  Outcome Build(size_t pairs, const std::vector<std::string>& flags) const {
    const ToyText text = MakeToyText(pairs, 1);
    std::vector<std::string> call = {"weft-train", "build", "--tokenized", "--out", Model()};
    call.insert(call.end(), {"--source", folder_.Write("en", JoinLines(text.source))});
    call.insert(call.end(), {"--target", folder_.Write("fr", JoinLines(text.target))});
    call.insert(call.end(), {"--source-lang", "en", "--target-lang", "fr"});
    call.insert(call.end(), flags.begin(), flags.end());
    return RunWeft(call);
  }

  std::string Translate(const std::string& engine, const std::string& input) const {
    const Outcome outcome =
        RunWeft({"weft", "translate", "--load", Model(), "--engine", engine}, input);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.out;
  }

  std::string Model() const { return folder_.Path("model"); }

  TempDir folder_;
};

TEST_F(ClassifierEngines, EachTranslatesAndScores) {
  const Outcome built = Build(800, {"--engines", "maxent,memm,maxent-dynamic,svm,svm-poly2"});
  ASSERT_EQ(built.status, 0) << built.err;
  for (const char* engine : {"maxent", "memm", "maxent-dynamic", "svm", "svm-poly2"}) {
    EXPECT_EQ(Translate(engine, "the green cow sees a dog .\n\nzebra\n"),
              "la vache verte voit un chien .\n\nzebra\n")
        << engine;
  }

  const std::string source = folder_.Write("source", "the cow sees a dog .\n");
  const std::string list =
      "0 ||| le vache voit une chien . ||| ||| 0\n0 ||| la vache voit un chien . ||| ||| 0\n";
  for (const std::string feature : {"Maxent", "MEMM", "MaxentDynamic", "SVM", "SVMPoly2"}) {
    const Outcome best =
        RunWeft({"weft", "score", "--load", Model(), "--source", source, "--features", feature,
                 "--weights", folder_.Write("weights", feature + "= 1\n"), "--best"},
                list);
    EXPECT_EQ(best.out, "la vache voit un chien .\n") << feature << best.err;
  }
}

TEST_F(ClassifierEngines, TakeTheirFlags) {
  const Outcome built = Build(800, {"--engines", "maxent", "--classifier-reordering", "none",
                                    "--classifier-metric", "bleu"});
  ASSERT_EQ(built.status, 0) << built.err;
  EXPECT_TRUE(Contains(built.out, "Dev BLEU"));
  EXPECT_EQ(Translate("maxent", "the green cow sees a dog .\n"),
            "la verte vache voit un chien .\n");
}

TEST_F(ClassifierEngines, TrainOnAFewPairs) {
  const Outcome built = Build(5, {"--engines", "frequent,memm,svm-poly2"});
  ASSERT_EQ(built.status, 0) << built.err;
  EXPECT_EQ(Translate("frequent", "zebra\n"), "zebra\n");
}

}  // namespace
}  // namespace weft
