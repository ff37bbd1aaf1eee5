#include "absl/strings/str_cat.h"
#include "build/build_options.h"
#include "decode/lattice/coverage.h"
#include "engines/classifier/classifier_options.h"
#include "trainer/commands.h"

namespace weft {

void AddClassifierFlags(Command build, BuildOptions* options) {
  const ClassifierOptions defaults;
  ClassifierBuildOptions& given = options->classifier;
  const auto add = [&](const std::string& name, auto* value, const std::string& help) {
    return build.Add(name, value, help).Group("The classifier engines");
  };
  const auto usually = [](const char* help, auto value) {
    return absl::StrCat(help, " (default ", value, ")");
  };
  add("--classifier-context", &given.context,
      usually("Source words seen on either side", defaults.window))
      .Range(1, 10);
  add("--classifier-labels", &given.labels,
      usually("Labels told apart per source word; rarer ones go by frequency",
              defaults.max_outcomes))
      .Range(2, 1000);
  add("--classifier-examples", &given.examples,
      usually("Most training examples of one source word", defaults.max_examples))
      .Range(1, 100'000'000);
  add("--classifier-passes", &given.passes,
      absl::StrCat("Passes of the optimiser (default ", defaults.maxent.sweeps, ", and ",
                   defaults.svm.passes, " for an SVM)"))
      .Range(1, 1000);
  add("--classifier-reordering", &given.reordering,
      "Default reordering; auto chooses on the dev set")
      .OneOf({"auto", "none", "output"});
  add("--classifier-window", &given.window,
      "How far a word may move (default: chosen on the dev set)")
      .Range(0, WindowCoverage::kMaxWindow);
  add("--classifier-metric", &given.metric, "What the weights are tuned for")
      .OneOf({"word-accuracy", "bleu"});
  add("--maxent-multiclass", &given.multiclass,
      "One softmax per word, in place of a classifier per label against the rest");
  add("--maxent-l1", &given.l1,
      usually("L1 penalty; more gives a smaller model", defaults.maxent.l1))
      .Range(0, 1000);
  add("--maxent-l2", &given.l2, usually("L2 penalty", defaults.maxent.l2)).Range(0, 1000);
  add("--svm-cost", &given.svm_cost, usually("Cost of a margin error", defaults.svm.cost))
      .Range(1e-6, 1000);
  add("--svm-calibration,!--no-svm-calibration", &given.svm_calibration,
      "Platt's calibration of each label's score (on by default)");
}

}  // namespace weft
