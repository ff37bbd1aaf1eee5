#include "crf/weight_trainer.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <utility>

#include "absl/strings/str_format.h"
#include "base/huge_vector.h"
#include "base/log.h"
#include "base/parallel.h"

namespace weft {
namespace {

constexpr size_t kBatchWordsPerThread = 256;
constexpr size_t kFewestBatches = 500;  // In a pass, so that a small corpus gets enough steps.
constexpr size_t kPenaltiesPerPass = 4;
constexpr float kFirstSquare = 0.01F;  // Keeps a small first gradient from making a full step.
constexpr double kRateDecay = 0.3;
constexpr float kNegligibleSlope = 1e-4F;

// Weights under training, with their sums of squared gradients.
class AdaGradTable {
 public:
  AdaGradTable(TableLayout layout, absl::Span<const float> rates, int shards)
      : rates_(rates),
        width_(layout.block_width),
        rows_(layout.rows.begin(), layout.rows.end()),
        entries_(layout.entries.begin(), layout.entries.end()),
        shards_(shards) {
    layout = TableLayout();
    entry_squares_.assign(entries_.size(), kFirstSquare);
    const size_t size = (rows_.back().blocks >> CrfWeights::kBlocks) * width_;
    block_memory_.resize(2 * size + kKernelWidth);
    void* start = block_memory_.data();
    size_t room = block_memory_.size() * sizeof(float);
    std::align(kKernelWidth * sizeof(float), 2 * size * sizeof(float), start, room);
    blocks_ = {static_cast<float*>(start), size};
    block_squares_ = {blocks_.end(), size};
    std::fill(block_squares_.begin(), block_squares_.end(), kFirstSquare);
    table_ = CrfWeights({rows_, nullptr}, {entries_, nullptr}, {blocks_, nullptr},
                        static_cast<uint32_t>(width_));
  }

  // A view that changes with every step.
  const CrfWeights& table() const { return table_; }

  void Step(absl::Span<const SentenceGradient> batch, float rate) {
    ParallelFor(shards_.size(), static_cast<int>(shards_.size()), [&](size_t shard, int) {
      for (const SentenceGradient& gradient : batch) StepEntries(gradient, rate, shard);
      StepBlocks(rate, shards_[shard]);
    });
  }

  // The penalty is applied lazily: a large share at a time, with each weight's own step size.
  void Penalize(float rate, float l1, float l2) {
    if (l1 == 0 && l2 == 0) return;
    const size_t count = shards_.size();
    ParallelFor(count, static_cast<int>(count), [&](size_t shard, int) {
      for (size_t i = entries_.size() * shard / count; i < entries_.size() * (shard + 1) / count;
           ++i) {
        entries_[i].weight =
            Shrink(entries_[i].weight, rate / std::sqrt(entry_squares_[i]), l1, l2);
      }
      for (size_t i = blocks_.size() * shard / count; i < blocks_.size() * (shard + 1) / count;
           ++i) {
        blocks_[i] = Shrink(blocks_[i], rate / std::sqrt(block_squares_[i]), l1, l2);
      }
    });
  }

 private:
  struct BlockUse {
    const float* gradient;
    float rate;
  };
  struct alignas(64) Shard {
    std::vector<uint64_t> keys;  // A block's index, above an index into `uses`.
    std::vector<BlockUse> uses;
    std::vector<const float*> rows;
    AlignedFloats sum;
  };

  // Two slices are the same or do not overlap, so where one begins can choose its shard.
  bool InShard(uint32_t key, size_t shard) const {
    return shards_.size() == 1 || key % shards_.size() == shard;
  }

  void StepEntries(const SentenceGradient& gradient, float rate, size_t shard) {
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
          own.keys.push_back(uint64_t{index} << 32 | own.uses.size());
          own.uses.push_back({values + block * width_, rates_[slice.slot]});
        });
        if (!InShard(slice.begin / 64, shard)) continue;
        const float step = rate * rates_[slice.slot];
        for (uint32_t e = slice.begin; e < slice.end; ++e) {
          const float slope = values[entries_[e].column - event.first_column];
          if (std::abs(slope) < kNegligibleSlope) continue;
          entry_squares_[e] += slope * slope;
          entries_[e].weight += step * slope / std::sqrt(entry_squares_[e]);
        }
      }
    }
  }

  // A block is read and written once for a batch, however many words use it.
  void StepBlocks(float rate, Shard& shard) {
    std::sort(shard.keys.begin(), shard.keys.end());
    for (size_t k = 0; k < shard.keys.size();) {
      const uint64_t index = shard.keys[k] >> 32;
      const float step = rate * shard.uses[static_cast<uint32_t>(shard.keys[k])].rate;
      shard.rows.clear();
      for (; k < shard.keys.size() && shard.keys[k] >> 32 == index; ++k) {
        shard.rows.push_back(shard.uses[static_cast<uint32_t>(shard.keys[k])].gradient);
      }
      if (k < shard.keys.size()) PrefetchBlock(shard.keys[k] >> 32);
      const float* sum = shard.rows[0];
      if (shard.rows.size() > 1) {
        shard.sum.assign(width_, 0);
        AddRows(shard.rows, 1, shard.sum.data(), width_);
        sum = shard.sum.data();
      }
      AdaGradStep(sum, step, &blocks_[index * width_], &block_squares_[index * width_], width_);
    }
    shard.keys.clear();
    shard.uses.clear();
  }

  void PrefetchBlock(size_t index) const {
    for (size_t i = 0; i < std::min<size_t>(width_, 4 * kKernelWidth); i += kKernelWidth) {
      __builtin_prefetch(&blocks_[index * width_ + i]);
      __builtin_prefetch(&block_squares_[index * width_ + i]);
    }
  }

  const absl::Span<const float> rates_;
  const size_t width_;
  const HugeVector<CrfWeights::Row> rows_;
  HugeVector<CrfWeights::Entry> entries_;
  HugeVector<float> entry_squares_;
  HugeVector<float> block_memory_;
  absl::Span<float> blocks_;
  absl::Span<float> block_squares_;
  CrfWeights table_;
  std::vector<Shard> shards_;
};

class PassRunner {
 public:
  PassRunner(const Objective& objective, const TrainingRun& run)
      : objective_(objective), run_(run), random_(run.seed) {
    for (size_t i = 0; i < objective.lengths.size(); ++i) {
      if (objective.lengths[i] > 0) order_.push_back(i);
      words_ += objective.lengths[i];
    }
    batch_words_ =
        std::clamp<size_t>(words_ / kFewestBatches, 1, kBatchWordsPerThread * run.threads);
  }
  PassRunner(const PassRunner&) = delete;
  PassRunner& operator=(const PassRunner&) = delete;
  ~PassRunner() { ShowProgress(1); }

  void Run(int pass, AdaGradTable& weights) {
    const CrfSettings& settings = run_.settings;
    random_.Shuffle(order_);
    size_t done = 0;
    size_t penalties = 0;
    for (size_t begin = 0, end = 0; begin < order_.size(); begin = end) {
      const size_t goal = done + batch_words_;
      while (end < order_.size() && done < goal) done += objective_.lengths[order_[end++]];
      const double passes = pass + static_cast<double>(done) / static_cast<double>(words_);
      const auto rate = static_cast<float>(settings.learning_rate / (1 + kRateDecay * passes));
      weights.Step(Gradients(pass, begin, end), rate);
      // Never at the very end of a pass, so that the data has the last word.
      for (; (2 * penalties + 1) * words_ <= 2 * kPenaltiesPerPass * done; ++penalties) {
        weights.Penalize(rate, static_cast<float>(settings.l1 / kPenaltiesPerPass),
                         static_cast<float>(settings.l2 / kPenaltiesPerPass));
      }
      // How many passes there will be is not known; two is usual.
      ShowProgress(passes <= 2 ? 0.45 * passes : 1 - 0.2 / passes);
    }
  }

 private:
  absl::Span<const SentenceGradient> Gradients(int pass, size_t begin, size_t end) {
    const size_t size = end - begin;
    if (batch_.size() < size) batch_.resize(size);
    const uint64_t seed = random_.Next();
    if (objective_.begin_batch) objective_.begin_batch(size);
    ParallelFor(size, run_.threads, [&](size_t place, int worker) {
      batch_[place].Clear();
      objective_.gradient({order_[begin + place], pass, place, worker},
                          Dropout(run_.settings.dropout, HashCombine(seed, place)), batch_[place]);
    });
    if (objective_.end_batch) objective_.end_batch();
    return {batch_.data(), size};
  }

  void ShowProgress(double share) {
    const auto reached = static_cast<uint64_t>(share * TrainingRun::kProgressPerTable);
    if (run_.progress == nullptr || reached <= shown_) return;
    run_.progress->Advance(reached - shown_);
    shown_ = reached;
  }

  const Objective& objective_;
  const TrainingRun& run_;
  Random random_;
  std::vector<size_t> order_;
  size_t words_ = 0;
  size_t batch_words_ = 0;
  std::vector<SentenceGradient> batch_;
  uint64_t shown_ = 0;
};

}  // namespace

void Dropout::Apply(std::vector<CrfWeights::Slice>& slices, size_t first) {
  if (share_ == 0) return;
  size_t kept = first;
  for (size_t s = first; s < slices.size(); ++s) {
    slices[kept] = slices[s];
    kept += random_.Uniform() >= share_ ? 1 : 0;
  }
  slices.resize(kept);
}

float Shrink(float weight, float step, float l1, float l2) {
  return std::copysign(std::max(0.0F, std::abs(weight) - step * l1), weight) / (1 + step * l2);
}

void TrainWeights(TableLayout layout, absl::Span<const float> rates, const Objective& objective,
                  const TrainingRun& run, CrfWeights& table) {
  AdaGradTable weights(std::move(layout), rates, run.threads);
  table = weights.table();
  PassRunner runner(objective, run);
  CrfWeights best;
  double best_loss = std::numeric_limits<double>::infinity();
  int passes = 0;
  for (bool improving = true; improving && passes < run.settings.max_passes;) {
    runner.Run(passes, weights);
    const double loss = objective.held_out_loss();
    if (passes > 0 && loss > best_loss) break;
    improving = passes == 0 || 1 - std::exp(loss - best_loss) > run.settings.tolerance;
    best = CrfWeights();  // Frees the last copy first.
    best = weights.table().Compact();
    best_loss = loss;
    ++passes;
  }
  LogInfo(absl::StrFormat("  %s: %d weights, held-out perplexity %.2f after pass %d",
                          objective.name, best.entries().size() + best.blocks().size(),
                          std::exp(best_loss), passes));
  table = std::move(best);
}

}  // namespace weft
