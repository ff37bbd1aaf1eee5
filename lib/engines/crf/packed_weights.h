#ifndef WEFT_ENGINES_CRF_PACKED_WEIGHTS_H_
#define WEFT_ENGINES_CRF_PACKED_WEIGHTS_H_

#include <array>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "context/context_features.h"
#include "engines/crf/weight_slice.h"

namespace weft {

class CrfWeights;

// Rows of a CrfWeights in 8 bits a weight; see there for the contracts. A row is a run of 32-bit
// cells. An ordinary cell is a column and a weight's code. Codes step by the square root of the
// weight, as most weights are small. A row's full blocks come first, each as a cell with
// kBlockCode. Immutable, mappable and thread-safe.
class PackedWeights {
 public:
  PackedWeights() = default;

  // The first `rows` rows. Empty if the table has more columns or blocks than a cell can number.
  PackedWeights(const CrfWeights& table, size_t rows);

  static absl::StatusOr<PackedWeights> Load(const PartReader& part, uint32_t block_width);
  void Save(const PartWriter& part) const;

  size_t rows() const { return starts_.empty() ? 0 : starts_.size() - 1; }
  size_t weight_count() const { return cells_.size() - units_.size() + steps_.size(); }

  void Locate(absl::Span<const FeatureId> features, std::vector<WeightSlice>& slices) const;
  uint32_t Column(uint32_t cell) const { return cells_[cell] >> 8; }
  void Add(absl::Span<const WeightSlice> slices, float scale, uint32_t first_column,
           float* scores) const;

 private:
  static constexpr uint8_t kBlockCode = 0x80;

  static bool IsBlock(uint32_t cell) { return static_cast<uint8_t>(cell) == kBlockCode; }
  static uint32_t BlockOfColumns(uint32_t cell) { return cell >> 8 & 3; }
  static uint32_t BlockIndex(uint32_t cell) { return cell >> 10; }

  void SetLargest(float largest);
  bool HasSoundCells() const;

  Array<uint32_t> starts_;
  Array<uint32_t> cells_;
  Array<int8_t> steps_;  // The full blocks,
  Array<float> units_;   // and the size of a step in each.
  uint32_t block_width_ = 0;
  float largest_ = 0;                    // The largest weight of an ordinary cell.
  std::array<float, 256> weights_ = {};  // By code.
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_PACKED_WEIGHTS_H_
