#ifndef WEFT_TUNE_SMOOTH_BLEU_H_
#define WEFT_TUNE_SMOOTH_BLEU_H_

#include "metrics/bleu.h"

namespace weft {

// Corpus BLEU without its corners, for optimisers that follow a slope.
//
// The length ratio of new text differs from the dev set's by a percent or two, so the brevity
// penalty sets in gradually around a ratio of 1. A small count is added to every order.
struct SmoothBleu {
  explicit SmoothBleu(const BleuStats& corpus);

  double log_bleu = 0;
  BleuStats gradient;  // The derivative of `log_bleu` by each count.
};

// Corpus BLEU times the corpus length. Times this, a change of log BLEU is of about the same size
// for one sentence whatever the size of the corpus: about 1 for a word gained.
double GainUnit(const BleuStats& corpus);

}  // namespace weft

#endif  // WEFT_TUNE_SMOOTH_BLEU_H_
