#include "build/build_options.h"
#include "trainer/commands.h"

namespace weft {

void AddCrfFlags(Command build, BuildOptions* options) {
  CrfSettings& crf = options->crf;
  const auto add = [&build](const std::string& name, auto* value, const std::string& help) {
    return build.Add(name, value, help).Group("CRFs");
  };
  add("--crf-window", &crf.window, "Source words on either side that features read").Range(0, 20);
  add("--crf-ngram", &crf.ngram, "The longest source n-gram in a feature").Range(1, 5);
  add("--crf-affix", &crf.affix_length, "The longest prefix and suffix, in characters")
      .Range(0, 10);
  add("--crf-bigrams,!--no-crf-bigrams", &crf.bigrams, "Target bigram features");
  add("--crf-bigram-beam", &crf.bigram_beam,
      "In training the bigrams, prune labels with a posterior under e^-X")
      .Range(1, 20);
  add("--crf-reordered,!--no-crf-reordered", &crf.reordered,
      "Also train on the source in the order of its translation");
  add("--crf-reverse,!--no-crf-reverse", &crf.reverse, "Also train from target to source");
  add("--crf-passes", &crf.max_passes, "The most passes over the corpus").Range(1, 1000);
  add("--crf-tolerance", &crf.tolerance,
      "Stop once a pass lowers held-out perplexity by less than this share")
      .Range(0, 1);
  add("--crf-rate", &crf.learning_rate, "AdaGrad's learning rate").Range(0.001, 1);
  add("--crf-l1", &crf.l1, "The L1 penalty").Range(0, 1000);
  add("--crf-l2", &crf.l2, "The L2 penalty").Range(0, 1000);
  add("--crf-dropout", &crf.dropout, "The share of features left out of a training step")
      .Range(0, 0.9);
}

}  // namespace weft
