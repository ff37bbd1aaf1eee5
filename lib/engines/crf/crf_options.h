#ifndef WEFT_ENGINES_CRF_CRF_OPTIONS_H_
#define WEFT_ENGINES_CRF_CRF_OPTIONS_H_
#include <optional>

namespace weft {

// How the CRFs are trained.
struct CrfOptions {
  // Source context: see ContextOptions.
  int window = 2;
  int ngram = 2;
  int affix_length = 4;

  bool bigrams = true;    // Features on neighbouring target classes, and target words.
  bool reordered = true;  // Also train on source words in the order of their translations.
  bool reverse = true;    // Also train from target to source.

  int max_words = 5'000'000;      // A corpus with more source words is sampled.
  std::optional<int> max_passes;  // If unset, from 20 for a small corpus down to 1.
  double tolerance = 0.1;  // Stop once a pass lowers held-out perplexity by less than this share.
  double learning_rate = 0.22;
  double l1 = 0;
  double l2 = 0.1;
  // Weights worth at most this much log likelihood are dropped after each pass.
  std::optional<double> prune;
  bool quantize = false;  // Weights are stored in 8 bits.
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_CRF_OPTIONS_H_
