#ifndef WEFT_ENGINES_CRF_CRF_WEIGHTS_H_
#define WEFT_ENGINES_CRF_CRF_WEIGHTS_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "context/context_features.h"

namespace weft {

// A weight for each pair of feature and column. A feature's row lists the columns it has, but may
// hold any of the first kBlocks blocks of columns in full. Immutable, mappable and thread-safe.
class CrfWeights {
 public:
  static constexpr int kBlocks = 3;

  struct Entry {
    uint32_t column = 0;
    float weight = 0;
  };

  struct Row {
    uint32_t first_entry = 0;
    // The index of its first full block, above kBlocks bits that say which blocks are full.
    uint32_t blocks = 0;
  };

  // The weights that one feature gives to a range of columns.
  struct Slice {
    uint32_t begin = 0;  // Of the entries.
    uint32_t end = 0;
    uint32_t blocks = 0;
    uint32_t template_index = 0;  // Where the feature stood in the list it came from.
  };

  CrfWeights() = default;

  // `rows` has one more, for where the last ends. Entries are sorted by column within a row.
  CrfWeights(Array<Row> rows, Array<Entry> entries, Array<float> blocks, uint32_t block_width);

  // Fails unless the table has this many rows.
  static absl::StatusOr<CrfWeights> Load(const PartReader& part, size_t rows);
  void Save(const PartWriter& part) const;

  // Appends a slice for each feature that has weights. kNoFeature is passed over.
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

  // A copy without the entries that are too small to matter.
  CrfWeights Compact() const;

  const Array<Row>& rows() const { return rows_; }
  const Array<Entry>& entries() const { return entries_; }
  const Array<float>& blocks() const { return blocks_; }
  uint32_t block_width() const { return block_width_; }

 private:
  Array<Row> rows_;
  Array<Entry> entries_;
  Array<float> blocks_;
  uint32_t block_width_ = 0;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_CRF_WEIGHTS_H_
