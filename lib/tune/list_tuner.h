#ifndef WEFT_TUNE_LIST_TUNER_H_
#define WEFT_TUNE_LIST_TUNER_H_

#include <vector>

#include "absl/status/statusor.h"
#include "decode/weights.h"
#include "metrics/metric.h"
#include "nbest/references.h"
#include "tune/optimizer.h"

// Tuning on a fixed n-best list.

namespace weft {

struct TuningData {
  FeatureSpace space;
  std::vector<TuningList> lists;
  // The totals hold Moses' unlisted penalty for unknown words. Hypotheses that it rules out are not
  // in `lists`, and the tuned weights keep it.
  bool hidden_penalty = false;
};

// A sentence's hypotheses need not be together, so the lists of several decodings can be joined.
// Those with a value that is not finite are left out with a warning, unless they are the most.
absl::StatusOr<TuningData> ReadTuningData(NBestReader& reader, const References& references,
                                          const WordOptions& words);

// Whether most full stops that end a reference touch the word before them.
bool LooksUntokenized(const References& references);

// Weights that rank the lists as the decoder did, by regression on the totals; without totals, on
// the ranks. If the features do not explain the totals, as when these are normalised by length,
// the total is added to `data` as the feature kTotalFeature.
Weights RecoverWeights(TuningData& data);

struct ListTuning {
  bool Lowered() const { return after.Bleu() < before.Bleu(); }

  Weights weights;   // The starting weights, if Lowered().
  BleuStats before;  // The first choices' statistics under the starting weights.
  BleuStats after;   // The same under the optimiser's weights.
};

// A feature that `start` lacks starts at 0; one that the lists lack keeps its weight. Fails, naming
// the feature, if it has more or fewer values than weights.
absl::StatusOr<ListTuning> TuneLists(TuningData& data, const Weights& start,
                                     const OptimizerOptions& options);

}  // namespace weft

#endif  // WEFT_TUNE_LIST_TUNER_H_
