#include "engines/crf/packed_weights.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "absl/container/inlined_vector.h"
#include "base/memory/cache_line_allocator.h"
#include "base/storage/bounds.h"
#include "engines/crf/crf_weights.h"
#include "learn/kernels.h"
#include "learn/quantize.h"

namespace weft {

PackedWeights::PackedWeights(const CrfWeights& table, size_t rows)
    : block_width_(table.block_width()) {
  const auto entries = table.entries().Slice(0, table.rows()[rows].first_entry);
  const size_t blocks = block_width_ == 0 ? 0 : table.blocks().size() / block_width_;
  if (!AllBelow(entries, 1 << 24, &CrfWeights::Entry::column) || blocks > 1 << 22) return;
  float largest = 0;
  for (const CrfWeights::Entry& entry : entries)
    largest = std::max(largest, std::abs(entry.weight));
  SetLargest(largest);

  std::vector<uint32_t> starts = {0};
  std::vector<uint32_t> cells;
  cells.reserve(entries.size() + blocks);
  for (size_t r = 0; r < rows; ++r) {
    CrfWeights::ForEachBlock(table.rows()[r].blocks, [&](uint32_t block, uint32_t index) {
      cells.push_back(index << 10 | block << 8 | kBlockCode);
    });
    for (const auto [column, weight] :
         table.entries().Slice(table.rows()[r].first_entry, table.rows()[r + 1].first_entry)) {
      const auto code =
          weight == 0 ? 0 : std::lrint(INT8_MAX * std::sqrt(std::abs(weight) / largest));
      if (code != 0) cells.push_back(column << 8 | static_cast<uint8_t>(weight < 0 ? -code : code));
    }
    starts.push_back(cells.size());
  }
  starts_ = Array<uint32_t>(std::move(starts));
  cells_ = Array<uint32_t>(std::move(cells));

  const auto steps =
      std::make_shared<std::vector<int8_t, CacheLineAllocator<int8_t>>>(table.blocks().size());
  std::vector<float> units(blocks);
  for (size_t i = 0, first = 0; i < blocks; ++i, first += block_width_) {
    units[i] = QuantizeToBytes(table.blocks().Slice(first, first + block_width_), &(*steps)[first]);
  }
  steps_ = Array<int8_t>(*steps, steps);
  units_ = Array<float>(std::move(units));
}

void PackedWeights::SetLargest(float largest) {
  largest_ = largest;
  for (int code = -INT8_MAX; code <= INT8_MAX; ++code) {
    weights_[static_cast<uint8_t>(code)] =
        largest * static_cast<float>(code * std::abs(code)) / (INT8_MAX * INT8_MAX);
  }
}

absl::StatusOr<PackedWeights> PackedWeights::Load(const PartReader& part, uint32_t block_width) {
  PackedWeights table;
  table.block_width_ = block_width;
  WEFT_ASSIGN_OR_RETURN(table.starts_, part.Get<uint32_t>("starts"));
  WEFT_ASSIGN_OR_RETURN(table.cells_, part.Get<uint32_t>("cells"));
  WEFT_ASSIGN_OR_RETURN(table.steps_, part.Get<int8_t>("steps"));
  WEFT_ASSIGN_OR_RETURN(table.units_, part.Get<float>("units"));
  WEFT_ASSIGN_OR_RETURN(const float largest, part.GetValue<float>("largest"));
  table.SetLargest(largest);
  if (!AreStarts(table.starts_, table.rows(), table.cells_.size())) return part.Damaged("starts");
  if (table.steps_.size() != table.units_.size() * block_width) return part.Damaged("steps");
  if (!table.HasSoundCells()) return part.Damaged("cells");
  return table;
}

// Without blocks the columns are not known here, and Locate() keeps to a range of them.
bool PackedWeights::HasSoundCells() const {
  const uint64_t columns = block_width_ == 0 ? UINT32_MAX : uint64_t{kWeightBlocks} * block_width_;
  const size_t blocks = block_width_ == 0 ? 0 : units_.size();
  bool sound = true;
  for (const uint32_t cell : cells_) {
    sound &= IsBlock(cell) ? BlockIndex(cell) < blocks && BlockOfColumns(cell) < kWeightBlocks
                           : cell >> 8 < columns;
  }
  return sound;
}

void PackedWeights::Save(const PartWriter& part) const {
  part.Put("starts", starts_);
  part.Put("cells", cells_);
  part.Put("steps", steps_);
  part.Put("units", units_);
  part.PutValue("largest", largest_);
}

void PackedWeights::Locate(absl::Span<const FeatureId> features,
                           std::vector<WeightSlice>& slices) const {
  for (const FeatureId feature : features) {
    if (feature != kNoFeature) __builtin_prefetch(&starts_[feature]);
  }
  for (uint32_t i = 0; i < features.size(); ++i) {
    if (features[i] == kNoFeature) continue;
    const uint32_t* start = &starts_[features[i]];
    if (start[0] == start[1]) continue;
    __builtin_prefetch(&cells_[start[0]]);
    __builtin_prefetch(&cells_[std::min(start[0] + 16, start[1] - 1)]);
    slices.push_back({start[0], start[1], 0, i});
  }
}

void PackedWeights::Add(absl::Span<const WeightSlice> slices, float scale, uint32_t first_column,
                        float* scores) const {
  absl::InlinedVector<ByteRow, 48> full[kWeightBlocks];
  for (const WeightSlice& slice : slices) {
    for (const uint32_t cell : cells_.Slice(slice.begin, slice.end)) {
      if (!IsBlock(cell)) {
        scores[(cell >> 8) - first_column] += scale * weights_[static_cast<uint8_t>(cell)];
        continue;
      }
      const int8_t* steps = &steps_[size_t{BlockIndex(cell)} * block_width_];
      for (size_t i = 0; i < block_width_; i += 64) __builtin_prefetch(steps + i);
      ByteRow& row = full[BlockOfColumns(cell)].emplace_back();
      row.steps = steps;
      row.unit = scale * units_[BlockIndex(cell)];
    }
  }
  for (int block = 0; block < kWeightBlocks; ++block) {
    if (!full[block].empty()) AddByteRows(full[block], scores + block * block_width_, block_width_);
  }
}

}  // namespace weft
