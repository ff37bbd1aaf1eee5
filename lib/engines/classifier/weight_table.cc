#include "engines/classifier/weight_table.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <optional>
#include <utility>

#include "base/hash.h"

namespace weft {
namespace {

constexpr float kWeightUnit = 1.0F / 1024;
constexpr uint64_t kBiasFeature = UINT64_MAX;

uint64_t RowKey(uint64_t model_hash, uint64_t feature) { return HashCombine(model_hash, feature); }
uint64_t ModelHash(uint64_t model) { return Mix64(model + 1); }

}  // namespace

void ClassifierWeights::Shard::Add(uint64_t feature, size_t outcome, float weight) {
  const float units = std::clamp<float>(std::round(weight / kWeightUnit), INT16_MIN, INT16_MAX);
  entries_.push_back({RowKey(ModelHash(model_), feature),
                      {static_cast<uint16_t>(outcome), static_cast<int16_t>(units)}});
}

void ClassifierWeights::Shard::Add(const Problem& problem, const LinearModel& model, float smallest,
                                   size_t first_outcome) {
  for (size_t k = 0; k < problem.outcomes; ++k) {
    Add(kBiasFeature, first_outcome + k, model.biases[k]);
  }
  smallest = std::max(smallest, kWeightUnit);
  for (size_t feature = 0; feature < problem.keys.size(); ++feature) {
    for (size_t k = 0; k < problem.outcomes; ++k) {
      const float weight = model.Weight(feature, k);
      if (std::abs(weight) >= smallest) Add(problem.keys[feature], first_outcome + k, weight);
    }
  }
}

ClassifierWeights::ClassifierWeights(std::vector<std::vector<Shard>> by_item,
                                     const Communicator& comm) {
  std::vector<std::vector<Shard::Entry>> sorted(by_item.size());
  comm.ForOwn(by_item.size(), [&](size_t item, int /*worker*/) {
    for (Shard& shard : std::exchange(by_item[item], {})) {
      std::stable_sort(shard.entries_.begin(), shard.entries_.end(),
                       [](const Shard::Entry& a, const Shard::Entry& b) { return a.key < b.key; });
      sorted[item].insert(sorted[item].end(), shard.entries_.begin(), shard.entries_.end());
    }
  });
  comm.AllGather(sorted);

  RecordTable::Builder rows;
  std::optional<uint64_t> key;
  for (std::vector<Shard::Entry>& entries : sorted) {
    for (const Shard::Entry& entry : std::exchange(entries, {})) {
      if (std::exchange(key, entry.key) != entry.key) rows.Begin(entry.key);
      rows.Append(&entry.cell, sizeof entry.cell);
    }
  }
  rows_ = std::move(rows).Build();
}

absl::StatusOr<ClassifierWeights> ClassifierWeights::Load(const PartReader& part) {
  ClassifierWeights table;
  WEFT_ASSIGN_OR_RETURN(table.rows_, RecordTable::Load(part));
  return table;
}

void ClassifierWeights::Save(const PartWriter& part) const { rows_.Save(part); }

bool ClassifierWeights::Has(uint64_t model) const {
  return !rows_.Find(RowKey(ModelHash(model), kBiasFeature)).empty();
}

// Finding a row takes several reads, each of which depends on the one before. Each is started for
// a whole batch before any is awaited.
void ClassifierWeights::Add(uint64_t model, bool biases, absl::Span<const uint64_t> features,
                            absl::Span<float> scores) const {
  constexpr size_t kBatch = 64;
  const uint64_t model_hash = ModelHash(model);
  std::array<uint64_t, kBatch> keys;
  std::array<RecordTable::Record, kBatch> found;
  const size_t total = features.size() + (biases ? 1 : 0);
  for (size_t first = 0; first < total; first += kBatch) {
    const size_t count = std::min(kBatch, total - first);
    for (size_t i = 0; i < count; ++i) {
      keys[i] =
          RowKey(model_hash, first + i < features.size() ? features[first + i] : kBiasFeature);
      rows_.Prefetch(keys[i]);
    }
    for (size_t i = 0; i < count; ++i) rows_.PrefetchBucket(keys[i]);
    for (size_t i = 0; i < count; ++i) {
      found[i] = rows_.Find(keys[i]);
      if (!found[i].empty()) __builtin_prefetch(&found[i].back());
    }
    Cell cell = {};
    for (size_t i = 0; i < count; ++i) {
      for (size_t at = 0; at + sizeof cell <= found[i].size(); at += sizeof cell) {
        std::memcpy(&cell, found[i].data() + at, sizeof cell);
        // Only the caller knows the model's outcomes, so loading could not check this.
        if (cell.outcome >= scores.size()) break;
        scores[cell.outcome] += kWeightUnit * static_cast<float>(cell.weight);
      }
    }
  }
}

}  // namespace weft
