#ifndef WEFT_ENGINES_CRF_CRF_WEIGHTS_H_
#define WEFT_ENGINES_CRF_CRF_WEIGHTS_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "context/context_features.h"
#include "engines/crf/packed_weights.h"

namespace weft {

// A weight for each pair of feature and column. A feature's row lists the columns it has, but may
// hold any of the first kBlocks blocks of columns in full. Immutable, mappable and thread-safe.
class CrfWeights {
 public:
  static constexpr int kBlocks = kWeightBlocks;

  struct Entry {
    uint32_t column = 0;
    float weight = 0;
  };

  struct Row {
    uint32_t first_entry = 0;
    // The index of its first full block, above kBlocks bits that say which blocks are full.
    uint32_t blocks = 0;
  };

  using Slice = WeightSlice;

  CrfWeights() = default;

  // `rows` has one more, for where the last ends. Entries are sorted by column within a row.
  CrfWeights(Array<Row> rows, Array<Entry> entries, Array<float> blocks, uint32_t block_width);

  // Fails unless the table has this many rows.
  static absl::StatusOr<CrfWeights> Load(const PartReader& part, size_t rows);
  void Save(const PartWriter& part) const;

  // Appends a slice for each feature that has weights. kNoFeature is passed over. If any rows are
  // quantised, those of the features are.
  void Locate(absl::Span<const FeatureId> features, std::vector<Slice>& slices) const;

  // The same for columns [begin, end) alone, in a table without full blocks.
  void Locate(absl::Span<const FeatureId> features, uint32_t begin, uint32_t end,
              std::vector<Slice>& slices) const;

  // scores[column - first_column] += scale * weight, for every weight of the slices.
  void Add(absl::Span<const Slice> slices, float scale, uint32_t first_column, float* scores) const;

  // Calls visit(block of columns, index among the stored blocks) for each full block.
  template <typename Visit>
  static void ForEachBlock(uint32_t blocks, Visit visit) {
    uint32_t index = blocks >> kBlocks;
    for (int block = 0; block < kBlocks; ++block) {
      if ((blocks >> block & 1) != 0) visit(block, index++);
    }
  }

  // A copy that owns its weights. The first `packed_rows` rows are quantised, and leave rows(),
  // entries() and blocks(); only they may have full blocks, if there are any.
  CrfWeights Copy(size_t packed_rows = 0) const;

  // The entries of a row that is not quantised.
  Slice EntriesOf(size_t row) const {
    const Row* own = &rows_[row - packed_.rows()];
    return {own[0].first_entry, own[1].first_entry};
  }

  size_t packed_rows() const { return packed_.rows(); }
  size_t weight_count() const { return packed_.weight_count() + entries_.size() + blocks_.size(); }

  const Array<Row>& rows() const { return rows_; }
  const Array<Entry>& entries() const { return entries_; }
  const Array<float>& blocks() const { return blocks_; }
  uint32_t block_width() const { return block_width_; }

 private:
  PackedWeights packed_;
  Array<Row> rows_;
  Array<Entry> entries_;
  Array<float> blocks_;
  uint32_t block_width_ = 0;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_CRF_WEIGHTS_H_
