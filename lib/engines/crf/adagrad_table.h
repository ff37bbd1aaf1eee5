#ifndef WEFT_ENGINES_CRF_ADAGRAD_TABLE_H_
#define WEFT_ENGINES_CRF_ADAGRAD_TABLE_H_

#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "base/memory/huge_vector.h"
#include "base/parallel/communicator.h"
#include "base/storage/part.h"
#include "engines/crf/crf_weights.h"
#include "engines/crf/table_layout.h"
#include "engines/crf/weight_mixer.h"
#include "learn/kernels.h"

namespace weft {

// The gradient of one sentence's log likelihood. Each event has slices of the table that share a
// row of values, one for each column from `first_column` on.
struct SentenceGradient {
  struct Event {
    uint32_t slices_end = 0;  // Its slices begin where the previous event's slices end.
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

// Weights under training, with their sums of squared gradients. Threads divide the updates by
// feature, so that no result depends on timing.
class AdaGradTable {
 public:
  // `rates` scales the learning rate for each feature template, and must outlive this.
  AdaGradTable(TableLayout layout, absl::Span<const float> rates, Communicator comm);

  // A view that changes with every step, and is replaced by Prune() and Restore().
  const CrfWeights& table() const { return table_; }

  void Step(absl::Span<const SentenceGradient> batch, float rate);

  // Combines the steps that each rank has taken since the last call. Collective.
  void Mix();

  // The penalty is applied lazily: a large share at a time, with each weight's own step size.
  // Only straight after Mix().
  void Penalize(float rate, float l1, float l2);

  // Drops each weight whose saliency is at most `least`, and stores a full block of which little is
  // left as entries. Saliency estimates what the training text's log likelihood would lose: half
  // the weight's square times its sum of squared gradients (LeCun, Denker and Solla 1990, "Optimal
  // Brain Damage"). Only straight after Mix().
  void Prune(float least);

  // After Mix(). Restore() is for a table of the same features.
  void Save(const PartWriter& part) const;
  absl::Status Restore(const PartReader& part);

 private:
  struct BlockUse {
    const float* gradient;
    float rate;
    uint32_t earlier;  // The use of the same block before it, counted from 1; or 0.
  };
  struct alignas(64) Shard {
    std::vector<uint32_t> used;      // The blocks that a batch has used.
    std::vector<uint32_t> last_use;  // By block, as BlockUse::earlier.
    std::vector<BlockUse> uses;
    std::vector<const float*> rows;
    AlignedFloats sum;
  };

  // Two slices are the same or do not overlap, so where one begins can choose its shard.
  bool InShard(uint32_t key, size_t shard) const {
    return shards_.size() == 1 || key % shards_.size() == shard;
  }

  void StepEntries(const SentenceGradient& gradient, float rate, size_t shard);
  void StepBlocks(float rate, Shard& shard);
  void PrefetchBlock(size_t index) const;
  void StartMixers();
  // Makes room for the blocks that `rows_` name, all zero.
  void AllocateBlocks();

  const absl::Span<const float> rates_;
  const Communicator comm_;
  const size_t width_;
  HugeVector<CrfWeights::Row> rows_;
  HugeVector<CrfWeights::Entry> entries_;
  HugeVector<float> entry_squares_;
  HugeVector<float> block_memory_;
  absl::Span<float> blocks_;
  absl::Span<float> block_squares_;
  CrfWeights table_;
  std::vector<Shard> shards_;
  WeightMixer entry_mixer_;
  WeightMixer block_mixer_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_ADAGRAD_TABLE_H_
