#ifndef WEFT_TUNE_OPTIMIZER_H_
#define WEFT_TUNE_OPTIMIZER_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "base/parallel/communicator.h"
#include "tune/tuning_list.h"

namespace weft {

enum class Optimizer {
  kMira,          // Batch MIRA; the runs are averaged.
  kPro,           // Pairwise ranking; the runs are averaged.
  kMert,          // Exact line searches; the best run is kept.
  kExpectedBleu,  // Gradient ascent on the BLEU of the expected counts. It has no randomness.
};

std::map<std::string, Optimizer> OptimizersByName();

struct OptimizerOptions {
  Optimizer optimizer = Optimizer::kMira;
  int runs = 0;  // Independent runs; 0 means the optimiser's own number.
  Communicator comm;
  uint64_t seed = 1;
  // The start has a good weight for every feature, so expected BLEU stays near it.
  bool trust_start = false;
  // The decoder's output is this many times as long as the lists' first choices. MERT ignores it.
  double length_bias = 1;
};

// Weights under which the lists' first choices have a high BLEU, one for each of `start`. They act
// as strongly as `start` does, and a dimension that never varies within a list keeps its weight.
// The result does not depend on the ranks and threads, nor on the features' units.
std::vector<double> Optimize(TuningLists lists, absl::Span<const double> start,
                             const OptimizerOptions& options);

}  // namespace weft

#endif  // WEFT_TUNE_OPTIMIZER_H_
