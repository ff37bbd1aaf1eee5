#include "build/build_options.h"
#include "decode/lattice/coverage.h"
#include "engines/fst/fst_model.h"
#include "lm/ngram_state.h"
#include "trainer/commands.h"

namespace weft {

void AddTransducerFlags(Command build, BuildOptions* options) {
  const std::string group = "The fst engine";
  const FstTraining defaults;
  TransducerBuildOptions& fst = options->transducer;
  build
      .Add("--fst-order", &fst.order,
           absl::StrCat("Order of the n-gram over word pairs (default ", defaults.order, ")"))
      .Range(1, kMaxNgramOrder)
      .Group(group);
  build
      .Add("--fst-choices", &fst.choices,
           absl::StrCat("Translations kept per source word (default ", defaults.choices, ")"))
      .Range(1, PairTable::kMostChoices)
      .Group(group);
  build
      .Add("--fst-reordering", &fst.reordering,
           "Default reordering, which the weights are tuned for; auto chooses on the dev set")
      .OneOf({"auto", "none", "output", "source"})
      .Group(group);
  build.Add("--fst-window", &fst.window, "How far a word may move (default: chosen on the dev set)")
      .Range(0, WindowCoverage::kMaxWindow)
      .Group(group);
}

}  // namespace weft
