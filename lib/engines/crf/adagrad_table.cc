#include "engines/crf/adagrad_table.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <memory>
#include <utility>

#include "base/parallel/checkpoints.h"
#include "base/parallel/threads.h"
#include "learn/adagrad.h"

namespace weft {
namespace {

constexpr float kFirstSquare = 0.01F;  // Keeps a small first gradient from making a full step.
// A block stays full if one weight in this many is salient. An entry takes four times the bytes.
constexpr size_t kSparsestBlock = 8;

}  // namespace

AdaGradTable::AdaGradTable(TableLayout layout, absl::Span<const float> rates, Communicator comm)
    : rates_(rates),
      comm_(std::move(comm)),
      width_(layout.block_width),
      rows_(layout.rows.begin(), layout.rows.end()),
      entries_(layout.entries.begin(), layout.entries.end()),
      shards_(comm_.threads()) {
  layout = TableLayout();
  entry_squares_.assign(entries_.size(), kFirstSquare);
  AllocateBlocks();
  std::fill(block_squares_.begin(), block_squares_.end(), kFirstSquare);
  StartMixers();
}

void AdaGradTable::AllocateBlocks() {
  const size_t size = (rows_.back().blocks >> CrfWeights::kBlocks) * width_;
  block_memory_ = HugeVector<float>(2 * size + kKernelWidth);
  void* start = block_memory_.data();
  size_t room = block_memory_.size() * sizeof(float);
  std::align(kKernelWidth * sizeof(float), 2 * size * sizeof(float), start, room);
  blocks_ = {static_cast<float*>(start), size};
  block_squares_ = {blocks_.end(), size};
  table_ = CrfWeights({rows_, nullptr}, {entries_, nullptr}, {blocks_, nullptr},
                      static_cast<uint32_t>(width_));
}

void AdaGradTable::Prune(float least) {
  const auto is_salient = [least](float weight, float square) {
    return weight * weight * square / 2 > least;
  };
  HugeVector<CrfWeights::Entry> entries;
  HugeVector<float> squares;
  std::vector<std::pair<CrfWeights::Entry, float>> row;
  size_t kept_blocks = 0;
  for (size_t r = 0; r + 1 < rows_.size(); ++r) {
    row.clear();
    for (size_t e = rows_[r].first_entry; e < rows_[r + 1].first_entry; ++e) {
      if (is_salient(entries_[e].weight, entry_squares_[e]))
        row.emplace_back(entries_[e], entry_squares_[e]);
    }
    auto blocks = static_cast<uint32_t>(kept_blocks << CrfWeights::kBlocks);
    CrfWeights::ForEachBlock(rows_[r].blocks, [&](uint32_t block, size_t index) {
      const size_t before = row.size();
      for (uint32_t i = 0; i < width_; ++i) {
        const CrfWeights::Entry entry = {static_cast<uint32_t>(block * width_ + i),
                                         blocks_[index * width_ + i]};
        const float square = block_squares_[index * width_ + i];
        if (is_salient(entry.weight, square)) row.emplace_back(entry, square);
      }
      if ((row.size() - before) * kSparsestBlock < width_) return;
      row.resize(before);
      blocks |= 1U << block;
      for (float* values : {blocks_.data(), block_squares_.data()}) {
        std::memmove(values + kept_blocks * width_, values + index * width_,
                     width_ * sizeof(float));
      }
      ++kept_blocks;
    });
    std::sort(row.begin(), row.end(),
              [](const auto& a, const auto& b) { return a.first.column < b.first.column; });
    rows_[r] = {static_cast<uint32_t>(entries.size()), blocks};
    for (const auto& [entry, square] : row) {
      entries.push_back(entry);
      squares.push_back(square);
    }
  }
  rows_.back() = {static_cast<uint32_t>(entries.size()),
                  static_cast<uint32_t>(kept_blocks << CrfWeights::kBlocks)};
  entries_ = std::move(entries);
  entry_squares_ = std::move(squares);
  blocks_ = blocks_.first(kept_blocks * width_);
  block_squares_ = block_squares_.first(kept_blocks * width_);
  table_ = CrfWeights({rows_, nullptr}, {entries_, nullptr}, {blocks_, nullptr},
                      static_cast<uint32_t>(width_));
  StartMixers();
}

void AdaGradTable::Step(absl::Span<const SentenceGradient> batch, float rate) {
  ParallelFor(shards_.size(), static_cast<int>(shards_.size()), [&](size_t shard, int) {
    for (const SentenceGradient& gradient : batch) StepEntries(gradient, rate, shard);
    StepBlocks(rate, shards_[shard]);
  });
}

void AdaGradTable::StartMixers() {
  if (comm_.size() == 1) return;
  entry_mixer_.Start([&](size_t i) { return entries_[i].weight; }, entry_squares_);
  block_mixer_.Start([&](size_t i) { return blocks_[i]; }, block_squares_);
}

void AdaGradTable::Mix() {
  if (comm_.size() == 1) return;
  entry_mixer_.Mix(
      comm_, [&](size_t i) -> float& { return entries_[i].weight; },
      absl::MakeSpan(entry_squares_));
  block_mixer_.Mix(
      comm_, [&](size_t i) -> float& { return blocks_[i]; }, block_squares_);
}

void AdaGradTable::Penalize(float rate, float l1, float l2) {
  if (l1 == 0 && l2 == 0) return;
  const size_t count = shards_.size();
  ParallelFor(count, static_cast<int>(count), [&](size_t shard, int) {
    for (size_t i = entries_.size() * shard / count; i < entries_.size() * (shard + 1) / count;
         ++i) {
      entries_[i].weight = AdaGradShrink(entries_[i].weight, entry_squares_[i], rate, l1, l2);
    }
    for (size_t i = blocks_.size() * shard / count; i < blocks_.size() * (shard + 1) / count; ++i) {
      blocks_[i] = AdaGradShrink(blocks_[i], block_squares_[i], rate, l1, l2);
    }
  });
  StartMixers();
}

void AdaGradTable::Save(const PartWriter& part) const {
  part.Put("rows", rows_);
  part.Put("entries", entries_);
  part.Put("entry-squares", entry_squares_);
  part.Put("blocks", blocks_);
  part.Put("block-squares", block_squares_);
}

absl::Status AdaGradTable::Restore(const PartReader& part) {
  WEFT_RETURN_IF_ERROR(RestoreArray(part, "rows", absl::MakeSpan(rows_)));
  entries_.resize(rows_.back().first_entry);
  entry_squares_.resize(entries_.size());
  AllocateBlocks();
  WEFT_RETURN_IF_ERROR(RestoreArray(part, "entries", absl::MakeSpan(entries_)));
  WEFT_RETURN_IF_ERROR(RestoreArray(part, "entry-squares", absl::MakeSpan(entry_squares_)));
  WEFT_RETURN_IF_ERROR(RestoreArray(part, "blocks", blocks_));
  WEFT_RETURN_IF_ERROR(RestoreArray(part, "block-squares", block_squares_));
  StartMixers();
  return absl::OkStatus();
}

void AdaGradTable::StepEntries(const SentenceGradient& gradient, float rate, size_t shard) {
  constexpr size_t kAhead = 8;
  Shard& own = shards_[shard];
  size_t s = 0;
  for (const SentenceGradient::Event& event : gradient.events) {
    const float* values = gradient.values.data() + event.first_value;
    for (; s < event.slices_end; ++s) {
      const uint32_t later =
          gradient.slices[std::min(s + kAhead, gradient.slices.size() - 1)].begin;
      __builtin_prefetch(entries_.data() + later);
      __builtin_prefetch(entry_squares_.data() + later);
      const CrfWeights::Slice& slice = gradient.slices[s];
      CrfWeights::ForEachBlock(slice.blocks, [&](int block, uint32_t index) {
        if (!InShard(index, shard)) return;
        if (index >= own.last_use.size()) own.last_use.resize(index + 1);
        if (own.last_use[index] == 0) own.used.push_back(index);
        own.uses.push_back(
            {values + block * width_, rates_[slice.template_index], own.last_use[index]});
        own.last_use[index] = own.uses.size();
      });
      if (!InShard(slice.begin / 64, shard)) continue;
      const float step = rate * rates_[slice.template_index];
      for (uint32_t e = slice.begin; e < slice.end; ++e) {
        const float slope = values[entries_[e].column - event.first_column];
        AdaGradStep(slope, step, entries_[e].weight, entry_squares_[e]);
      }
    }
  }
}

// A block is read and written once for a batch, however many words use it.
void AdaGradTable::StepBlocks(float rate, Shard& shard) {
  for (size_t k = 0; k < shard.used.size(); ++k) {
    const size_t index = shard.used[k];
    uint32_t use = std::exchange(shard.last_use[index], 0);
    const float step = rate * shard.uses[use - 1].rate;
    shard.rows.clear();
    for (; use != 0; use = shard.uses[use - 1].earlier)
      shard.rows.push_back(shard.uses[use - 1].gradient);
    std::reverse(shard.rows.begin(), shard.rows.end());
    if (k + 1 < shard.used.size()) PrefetchBlock(shard.used[k + 1]);
    const float* sum = shard.rows[0];
    if (shard.rows.size() > 1) {
      shard.sum.resize(width_);
      std::memset(shard.sum.data(), 0, width_ * sizeof(float));
      AddRows(shard.rows, 1, shard.sum.data(), width_);
      sum = shard.sum.data();
    }
    AdaGradStep(sum, step, &blocks_[index * width_], &block_squares_[index * width_], width_);
  }
  shard.used.clear();
  shard.uses.clear();
}

void AdaGradTable::PrefetchBlock(size_t index) const {
  for (size_t i = 0; i < std::min<size_t>(width_, 4 * kKernelWidth); i += kKernelWidth) {
    __builtin_prefetch(&blocks_[index * width_ + i]);
    __builtin_prefetch(&block_squares_[index * width_ + i]);
  }
}

}  // namespace weft
