#include "tune/tuning_list.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "base/hash.h"

namespace weft {
namespace {

// A dimension goes into the matrix if at least one hypothesis in this many has it.
constexpr size_t kDenseShare = 6;

uint64_t FloatBits(double value) {
  const auto rounded = static_cast<float>(value);
  uint32_t bits = 0;
  std::memcpy(&bits, &rounded, sizeof bits);
  return bits;
}

uint64_t HashOfHypothesis(const TuningHypothesis& hypothesis) {
  uint64_t hash = 0;
  for (const FeatureValue& feature : hypothesis.features) {
    hash += HashCombine(feature.dimension, FloatBits(feature.value));
  }
  for (const double count : hypothesis.stats.counts) hash = HashCombine(hash, FloatBits(count));
  return hash;
}

bool ByDimension(const FeatureValue& a, const FeatureValue& b) { return a.dimension < b.dimension; }

// Sums neighbours of one dimension, and drops zeros.
void SumSorted(SparseVector& vector) {
  size_t kept = 0;
  for (size_t i = 0; i < vector.size();) {
    FeatureValue sum = vector[i];
    while (++i < vector.size() && vector[i].dimension == sum.dimension)
      sum.value += vector[i].value;
    if (sum.value != 0) vector[kept++] = sum;
  }
  vector.resize(kept);
}

}  // namespace

void TuningList::Add(absl::Span<const TuningHypothesis> hypotheses) {
  std::vector<SparseVector> rows;
  rows.reserve(size() + hypotheses.size());
  for (size_t i = 0; i < size(); ++i) rows.push_back(Features(i));
  for (const TuningHypothesis& hypothesis : hypotheses) {
    if (!hashes_.insert(HashOfHypothesis(hypothesis)).second) continue;
    if (rows.empty()) {
      origin_ = hypothesis.features;
      Compact(origin_);
      origin_total_ = hypothesis.total;
    }
    rows.push_back(Difference(hypothesis.features, origin_));
    totals_.push_back(static_cast<float>(hypothesis.total - origin_total_));
    std::copy(hypothesis.stats.counts.begin(), hypothesis.stats.counts.end(),
              stats_.emplace_back().begin());
  }
  Pack(rows);
}

void TuningList::Pack(absl::Span<const SparseVector> rows) {
  absl::flat_hash_map<uint32_t, uint32_t> uses;
  for (const SparseVector& row : rows) {
    for (const FeatureValue& feature : row) ++uses[feature.dimension];
  }
  columns_.clear();
  for (const auto& [dimension, count] : uses) {
    if (count * kDenseShare >= rows.size()) columns_.push_back(dimension);
  }
  std::sort(columns_.begin(), columns_.end());
  absl::flat_hash_map<uint32_t, uint32_t> positions;
  for (size_t i = 0; i < columns_.size(); ++i) positions[columns_[i]] = i;

  matrix_.assign((rows.size() + kLanes - 1) / kLanes * columns_.size(), Lanes{});
  cells_.clear();
  row_starts_ = {0};
  for (size_t i = 0; i < rows.size(); ++i) {
    for (const FeatureValue& feature : rows[i]) {
      const auto value = static_cast<float>(feature.value);
      if (const auto column = positions.find(feature.dimension); column != positions.end()) {
        matrix_[i / kLanes * columns_.size() + column->second][i % kLanes] = value;
      } else {
        cells_.push_back({feature.dimension, value});
      }
    }
    row_starts_.push_back(cells_.size());
  }
}

BleuStats TuningList::Stats(size_t hypothesis) const {
  BleuStats stats;
  std::copy(stats_[hypothesis].begin(), stats_[hypothesis].end(), stats.counts.begin());
  return stats;
}

SparseVector TuningList::Features(size_t hypothesis) const {
  SparseVector features;
  features.reserve(columns_.size() + row_starts_[hypothesis + 1] - row_starts_[hypothesis]);
  for (size_t c = 0; c < columns_.size(); ++c) {
    const float value = matrix_[hypothesis / kLanes * columns_.size() + c][hypothesis % kLanes];
    if (value != 0) features.push_back({columns_[c], value});
  }
  for (size_t i = row_starts_[hypothesis]; i < row_starts_[hypothesis + 1]; ++i) {
    features.push_back({cells_[i].dimension, cells_[i].value});
  }
  return features;
}

void TuningList::Score(absl::Span<const double> weights, std::vector<float>& scores) const {
  scores.resize(size());
  const Lanes* lanes = matrix_.data();
  for (size_t begin = 0; begin < size(); begin += kLanes) {
    Lanes sums = {};
    for (const uint32_t dimension : columns_) {
      const auto weight = static_cast<float>(weights[dimension]);
#pragma GCC unroll 16
      for (size_t i = 0; i < kLanes; ++i) sums[i] += weight * (*lanes)[i];
      ++lanes;
    }
    std::copy_n(sums.begin(), std::min(kLanes, size() - begin), scores.begin() + begin);
  }
  if (cells_.empty()) return;
  for (size_t row = 0; row < size(); ++row) {
    double sum = 0;
    for (size_t i = row_starts_[row]; i < row_starts_[row + 1]; ++i) {
      sum += weights[cells_[i].dimension] * cells_[i].value;
    }
    scores[row] += static_cast<float>(sum);
  }
}

void TuningList::Gain(const BleuStats& weights, std::vector<float>& gains) const {
  std::array<float, BleuStats::kSize> factors;
  std::copy(weights.counts.begin(), weights.counts.end(), factors.begin());
  gains.resize(size());
  for (size_t row = 0; row < size(); ++row) {
    float gain = 0;
#pragma GCC unroll 16
    for (size_t i = 0; i < factors.size(); ++i) gain += factors[i] * stats_[row][i];
    gains[row] = gain;
  }
}

SparseVector TuningList::SumFeatures(absl::Span<const float> amounts) const {
  std::vector<Lanes> sums(columns_.size(), Lanes{});
  const Lanes* lanes = matrix_.data();
  for (size_t begin = 0; begin < size(); begin += kLanes) {
    Lanes factors = {};
    std::copy_n(amounts.begin() + begin, std::min(kLanes, size() - begin), factors.begin());
    for (Lanes& sum : sums) {
      const Lanes values = *lanes++;
#pragma GCC unroll 16
      for (size_t i = 0; i < kLanes; ++i) sum[i] += factors[i] * values[i];
    }
  }
  SparseVector result;
  result.reserve(columns_.size() + cells_.size());
  for (size_t c = 0; c < columns_.size(); ++c) {
    result.push_back({columns_[c], std::accumulate(sums[c].begin(), sums[c].end(), 0.0)});
  }
  for (size_t row = 0; row < size(); ++row) {
    for (size_t i = row_starts_[row]; i < row_starts_[row + 1]; ++i) {
      result.push_back({cells_[i].dimension, amounts[row] * cells_[i].value});
    }
  }
  return result;
}

BleuStats TuningList::SumStats(absl::Span<const float> amounts) const {
  BleuStats sum;
  for (size_t row = 0; row < size(); ++row) {
#pragma GCC unroll 16
    for (size_t i = 0; i < BleuStats::kSize; ++i) sum.counts[i] += amounts[row] * stats_[row][i];
  }
  return sum;
}

size_t BestOf(absl::Span<const float> scores) {
  return std::max_element(scores.begin(), scores.end()) - scores.begin();
}

BleuStats StatsOfBest(TuningLists lists, absl::Span<const double> weights) {
  BleuStats corpus;
  std::vector<float> scores;
  for (const TuningList& list : lists) {
    list.Score(weights, scores);
    corpus.Add(list.Stats(BestOf(scores)));
  }
  return corpus;
}

void Compact(SparseVector& vector) {
  if (!std::is_sorted(vector.begin(), vector.end(), ByDimension)) {
    std::sort(vector.begin(), vector.end(), ByDimension);
  }
  SumSorted(vector);
}

SparseVector Difference(SparseVector a, const SparseVector& b) {
  Compact(a);
  SparseVector negated = b;
  Compact(negated);
  for (FeatureValue& feature : negated) feature.value = -feature.value;
  SparseVector merged(a.size() + negated.size());
  std::merge(a.begin(), a.end(), negated.begin(), negated.end(), merged.begin(), ByDimension);
  SumSorted(merged);
  return merged;
}

}  // namespace weft
