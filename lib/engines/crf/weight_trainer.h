#ifndef WEFT_ENGINES_CRF_WEIGHT_TRAINER_H_
#define WEFT_ENGINES_CRF_WEIGHT_TRAINER_H_

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "base/parallel/checkpoints.h"
#include "base/parallel/communicator.h"
#include "base/progress.h"
#include "base/random.h"
#include "engines/crf/adagrad_table.h"
#include "engines/crf/crf_options.h"
#include "engines/crf/crf_weights.h"
#include "engines/crf/table_layout.h"

namespace weft {

// Leaves features out of a training step at random. The default leaves none out.
class Dropout {
 public:
  Dropout() = default;
  Dropout(double share, uint64_t seed) : share_(share), random_(seed) {}

  // Thins out the slices from `first` on.
  void Apply(std::vector<CrfWeights::Slice>& slices, size_t first);

  // What the remaining weights are multiplied by.
  float scale() const { return static_cast<float>(1 / (1 - share_)); }

 private:
  double share_ = 0;
  Random random_{0};
};

// How one CRF is trained, and by whom.
struct TrainingRun {
  CrfOptions settings;
  Communicator comm;
  Checkpoints checkpoints;
  uint64_t seed = 1;
  size_t batch_words = 256;      // The same on all ranks. A small corpus gets smaller batches.
  Progress* progress = nullptr;  // May be null.
  uint64_t progress_due = 0;     // How far this run advances `progress` in all.
};

// Weights outside the table that learn from the same batches.
class SideWeights {
 public:
  virtual ~SideWeights() = default;

  // Before the gradients of a batch of this size, and after them.
  virtual void BeginBatch(size_t size) = 0;
  virtual void EndBatch() = 0;

  // As those of AdaGradTable.
  virtual void Mix() = 0;
  virtual void Save(const PartWriter& part) const = 0;
  virtual absl::Status Restore(const PartReader& part) = 0;
};

// The likelihood to maximise.
struct Objective {
  struct Step {
    size_t sentence = 0;
    size_t words_read = 0;  // The words read in all passes, up to the end of this batch.
    size_t place = 0;       // The sentence's position in its batch.
    int worker = 0;
  };

  struct Likelihood {
    double log_prob = 0;
    uint64_t words = 0;
  };

  std::string name;
  size_t features = 0;            // The table's first this many rows belong to context features.
  std::vector<uint32_t> lengths;  // Each training sentence's length, or 0 to leave it out.
  std::function<void(const Step&, Dropout, SentenceGradient&)> gradient;
  size_t held_out_sentences = 0;
  std::function<Likelihood(size_t sentence, int worker)> held_out;
  SideWeights* side = nullptr;
};

// AdaGrad on small batches, whose gradients are computed in parallel by sentence. Ranks take the
// batches in turn, each on its own copy of the weights, and mix those several times a pass. `rates`
// is as for AdaGradTable. While it runs, `table` holds the current weights for the objective to
// read; afterwards, those of the pass with the lowest held-out loss.
absl::Status TrainWeights(TableLayout layout, absl::Span<const float> rates,
                          const Objective& objective, const TrainingRun& run, CrfWeights& table);

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_WEIGHT_TRAINER_H_
