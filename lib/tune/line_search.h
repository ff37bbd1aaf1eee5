#ifndef WEFT_TUNE_LINE_SEARCH_H_
#define WEFT_TUNE_LINE_SEARCH_H_

#include "absl/types/span.h"
#include "tune/tuning_list.h"

namespace weft {

struct LineOptimum {
  double step = 0;
  double bleu = 0;
};

// Och's exact search: the step for which weights + step * direction gives the highest corpus BLEU.
// It lies in the middle of its interval; of intervals as good, the one nearest to 0.
LineOptimum SearchLine(TuningLists lists, absl::Span<const double> weights,
                       absl::Span<const double> direction);

}  // namespace weft

#endif  // WEFT_TUNE_LINE_SEARCH_H_
