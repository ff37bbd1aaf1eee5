#ifndef WEFT_CRF_WEIGHT_TRAINER_H_
#define WEFT_CRF_WEIGHT_TRAINER_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "base/kernels.h"
#include "base/progress.h"
#include "base/random.h"
#include "crf/crf_settings.h"
#include "crf/crf_weights.h"
#include "crf/table_layout.h"

namespace weft {

// The gradient of one sentence's log likelihood. Each event has slices of the table that share a
// row of values, one for each column from `first_column` on.
struct SentenceGradient {
  struct Event {
    uint32_t slices_end = 0;  // They begin where the last event's end.
    uint32_t first_column = 0;
    size_t first_value = 0;
  };

  void Clear() {
    events.clear();
    slices.clear();
  }

  std::vector<Event> events;
  std::vector<CrfWeights::Slice> slices;
  AlignedFloats values;
};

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

// The weight after a step of size `step` against the penalty l1 |w| + l2 w^2 / 2.
float Shrink(float weight, float step, float l1, float l2);

// What all the training of a model shares.
struct TrainingRun {
  CrfSettings settings;
  int threads = 1;
  uint64_t seed = 1;
  Progress* progress = nullptr;  // Advances by kProgressPerTable for each table. May be null.

  static constexpr uint64_t kProgressPerTable = 1000;
};

// The likelihood to maximise.
struct Objective {
  struct Step {
    size_t sentence = 0;
    int pass = 0;
    size_t place = 0;  // In its batch.
    int worker = 0;
  };

  std::string name;
  std::vector<uint32_t> lengths;  // Of the training sentences; 0 for one to leave out.
  std::function<void(const Step&, Dropout, SentenceGradient&)> gradient;
  std::function<double()> held_out_loss;  // Per word.
  // If set, called with the size of each batch before its gradients, and after them.
  std::function<void(size_t)> begin_batch;
  std::function<void()> end_batch;
};

// AdaGrad on small batches: their gradients in parallel by sentence, then the updates in parallel
// by feature, so that no result depends on timing. `rates` scales the learning rate for each slot
// of a feature list. While it runs, `table` holds the current weights for the objective to read;
// afterwards, those of the pass with the lowest held-out loss.
void TrainWeights(TableLayout layout, absl::Span<const float> rates, const Objective& objective,
                  const TrainingRun& run, CrfWeights& table);

}  // namespace weft

#endif  // WEFT_CRF_WEIGHT_TRAINER_H_
