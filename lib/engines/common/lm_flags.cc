#include "build/build_options.h"
#include "lm/ngram_state.h"
#include "trainer/commands.h"

namespace weft {

void AddLmFlags(Command build, BuildOptions* options) {
  LmBuildOptions& lm = options->lm;
  const std::string group = "Language models";
  build.Add("--lm-text", &lm.text, "Further target-language text for the LMs, a sentence a line")
      .Shown("FILE")
      .Group(group);
  const Flag order = build.Add("--lm-order", &lm.order, "Order of the word LM")
                         .Shown("N")
                         .Range(1, kMaxNgramOrder)
                         .Group(group);
  build.Add("--lm-arpa", &lm.arpa, "An ARPA file to use as the word LM, in the model's tokens")
      .Shown("FILE")
      .Excludes(order)
      .Group(group);
  build.Add("--lm-class-order", &lm.class_order, "Order of the class LMs")
      .Shown("N")
      .Range(1, kMaxNgramOrder)
      .Group(group);
  build.Add("--lm-prune", &lm.prune, "Drop n-grams seen at most this often, by length: 0,0,1")
      .Shown("COUNT")
      .CommaSeparated()
      .Group(group);
}

}  // namespace weft
