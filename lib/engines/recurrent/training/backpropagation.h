#ifndef WEFT_ENGINES_RECURRENT_TRAINING_BACKPROPAGATION_H_
#define WEFT_ENGINES_RECURRENT_TRAINING_BACKPROPAGATION_H_

#include <memory>
#include <vector>

#include "engines/recurrent/training/weights.h"
#include "text/alignment.h"

namespace weft {

// A sentence pair as a network reads it. Each side ends with its end mark.
struct UnitPair {
  std::vector<UnitId> source;
  std::vector<UnitId> target;
  Links links;
};

struct BatchSettings {
  float dropout = 0;
  // How much it counts that a target word's attention falls on its links (Liu et al. 2016). The
  // network then learns where to look in a fraction of a pass, and needs no links when it scores.
  float guidance = 0;
  uint64_t seed = 1;
  int threads = 1;  // The result does not depend on it.
  Precision precision = Precision::kFloat;
  // The softmax within a class is over a sample of its units (Jean et al. 2015). This is a unit's
  // chance to be in it, for each time that the corpus has it.
  float chance_per_count = 1;
};

struct BatchLoss {
  double words = 0;      // Minus the log probability of the targets.
  double attention = 0;  // The guidance's share.
};

// Adds the gradient of a batch's loss to the weights' own. Holds scratch space.
class Backpropagation {
 public:
  explicit Backpropagation(NetworkWeights& weights);
  ~Backpropagation();

  BatchLoss Run(absl::Span<const UnitPair> batch, const BatchSettings& settings);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_TRAINING_BACKPROPAGATION_H_
