#include "engines/crf/crf_weights.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "base/storage/bounds.h"
#include "learn/kernels.h"

namespace weft {
namespace {

// Moves the start of each slice to its first entry from `column` on. The
// binary searches take their steps together and without branches, so that their reads overlap.
template <typename ColumnOf>
void SkipToColumn(ColumnOf column_of, uint32_t column, absl::Span<WeightSlice> slices) {
  struct Search {
    uint32_t* begin;
    uint32_t size;
  };
  constexpr size_t kAtOnce = 64;
  std::array<Search, kAtOnce> searches;
  for (size_t first = 0; first < slices.size(); first += kAtOnce) {
    size_t active = 0;
    for (WeightSlice& slice : slices.subspan(first, kAtOnce)) {
      searches[active] = {&slice.begin, slice.end - slice.begin};
      active += slice.begin < slice.end ? 1 : 0;
    }
    while (active > 0) {
      size_t kept = 0;
      for (const Search search : absl::MakeSpan(searches.data(), active)) {
        const uint32_t half = search.size / 2;
        const uint32_t below = column_of(*search.begin + half) < column ? UINT32_MAX : 0;
        *search.begin += (search.size - half) & below;
        searches[kept] = {search.begin, half};
        kept += half > 0 ? 1 : 0;
      }
      active = kept;
    }
  }
}

// Cuts the slices from `first` on to the columns [begin, end), and drops those that have none.
template <typename ColumnOf>
void KeepColumns(ColumnOf column_of, uint32_t begin, uint32_t end, size_t first,
                 std::vector<WeightSlice>& slices) {
  SkipToColumn(column_of, begin, absl::MakeSpan(slices).subspan(first));
  size_t kept = first;
  for (size_t s = first; s < slices.size(); ++s) {
    WeightSlice slice = slices[s];
    uint32_t last = slice.begin;
    // This stops at a lower column too, which only a damaged row has.
    while (last < slice.end && column_of(last) - begin < end - begin) ++last;
    slice.end = last;
    if (slice.begin < slice.end) slices[kept++] = slice;
  }
  slices.resize(kept);
}

}  // namespace

CrfWeights::CrfWeights(Array<Row> rows, Array<Entry> entries, Array<float> blocks,
                       uint32_t block_width)
    : rows_(std::move(rows)),
      entries_(std::move(entries)),
      blocks_(std::move(blocks)),
      block_width_(block_width) {}

absl::StatusOr<CrfWeights> CrfWeights::Load(const PartReader& part, size_t rows) {
  CrfWeights table;
  WEFT_ASSIGN_OR_RETURN(table.rows_, part.Get<Row>("rows"));
  WEFT_ASSIGN_OR_RETURN(table.entries_, part.Get<Entry>("entries"));
  WEFT_ASSIGN_OR_RETURN(table.blocks_, part.Get<float>("blocks"));
  WEFT_ASSIGN_OR_RETURN(table.block_width_, part.GetValue<uint32_t>("block_width"));
  if (part.Has("packed")) {
    WEFT_ASSIGN_OR_RETURN(table.packed_,
                          PackedWeights::Load(part.Scope("packed"), table.block_width_));
  }
  if (rows < table.packed_rows() || !AreStarts(table.rows_, rows - table.packed_rows(),
                                               table.entries_.size(), &Row::first_entry)) {
    return part.Damaged("rows");
  }
  const size_t blocks = table.rows_.back().blocks >> kBlocks;
  const auto end_of_blocks = [](const Row& row) {
    constexpr std::array<uint32_t, 1 << kBlocks> kBitsSet = {0, 1, 1, 2, 1, 2, 2, 3};
    return (row.blocks >> kBlocks) + kBitsSet[row.blocks % kBitsSet.size()];
  };
  if (blocks * table.block_width_ != table.blocks_.size() ||
      (table.block_width_ > 0 && !AllBelow(table.rows_, blocks + 1, end_of_blocks))) {
    return part.Damaged("blocks");
  }
  return table;
}

void CrfWeights::Save(const PartWriter& part) const {
  if (packed_.rows() > 0) packed_.Save(part.Scope("packed"));
  part.Put("rows", rows_);
  part.Put("entries", entries_);
  part.Put("blocks", blocks_);
  part.PutValue("block_width", block_width_);
}

void CrfWeights::Locate(absl::Span<const FeatureId> features, std::vector<Slice>& slices) const {
  if (packed_.rows() > 0) return packed_.Locate(features, slices);
  for (const FeatureId feature : features) {
    if (feature != kNoFeature) __builtin_prefetch(&rows_[feature]);
  }
  for (uint32_t i = 0; i < features.size(); ++i) {
    if (features[i] == kNoFeature) continue;
    const Row& row = rows_[features[i]];
    const uint32_t end = rows_[features[i] + 1].first_entry;
    if (row.first_entry == end && row.blocks % (1 << kBlocks) == 0) continue;
    __builtin_prefetch(entries_.data() + row.first_entry);
    slices.push_back({row.first_entry, end, row.blocks, i});
  }
}

void CrfWeights::Locate(absl::Span<const FeatureId> features, uint32_t begin, uint32_t end,
                        std::vector<Slice>& slices) const {
  const size_t first = slices.size();
  Locate(features, slices);
  if (packed_.rows() > 0) {
    KeepColumns([&](uint32_t i) { return packed_.Column(i); }, begin, end, first, slices);
  } else {
    KeepColumns([&](uint32_t i) { return entries_[i].column; }, begin, end, first, slices);
  }
}

void CrfWeights::Add(absl::Span<const Slice> slices, float scale, uint32_t first_column,
                     float* scores) const {
  if (packed_.rows() > 0) return packed_.Add(slices, scale, first_column, scores);
  absl::InlinedVector<const float*, 48> full[kBlocks];
  for (const Slice& slice : slices) {
    ForEachBlock(slice.blocks, [&](int block, size_t index) {
      full[block].push_back(blocks_.data() + index * block_width_);
      __builtin_prefetch(full[block].back());
    });
    for (const Entry& entry : entries_.Slice(slice.begin, slice.end)) {
      scores[entry.column - first_column] += scale * entry.weight;
    }
  }
  for (int block = 0; block < kBlocks; ++block) {
    if (!full[block].empty())
      AddRows(full[block], scale, scores + block * block_width_, block_width_);
  }
}

CrfWeights CrfWeights::Copy(size_t packed_rows) const {
  PackedWeights packed = packed_rows == 0 ? PackedWeights() : PackedWeights(*this, packed_rows);
  std::vector<Row> rows(rows_.begin() + packed.rows(), rows_.end());
  std::vector<Entry> entries(entries_.begin() + rows[0].first_entry, entries_.end());
  const Row first = rows[0];
  for (Row& row : rows)
    row = {row.first_entry - first.first_entry, packed.rows() == 0 ? row.blocks : 0};
  const auto blocks = std::make_shared<const AlignedFloats>(
      packed.rows() == 0 ? blocks_.begin() : blocks_.end(), blocks_.end());
  CrfWeights copy(Array<Row>(std::move(rows)), Array<Entry>(std::move(entries)),
                  Array<float>(*blocks, blocks), block_width_);
  copy.packed_ = std::move(packed);
  return copy;
}

}  // namespace weft
