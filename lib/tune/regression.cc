#include "tune/regression.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace weft {
namespace {

constexpr size_t kMostFittedDimensions = 400;
constexpr size_t kSampledPerList = 32;
constexpr double kRelativeRidge = 1e-9;  // Shares a weight among features that are copies.

// The normal equations of a least-squares fit.
class NormalEquations {
 public:
  explicit NormalEquations(size_t size) : size_(size), matrix_(size * size), right_(size) {}

  void Add(const SparseVector& row, double target) {
    for (const FeatureValue& a : row) {
      right_[a.dimension] += a.value * target;
      for (const FeatureValue& b : row) At(a.dimension, b.dimension) += a.value * b.value;
    }
  }

  // By elimination, which needs no pivoting: the matrix is positive definite.
  std::vector<double> Solve() && {
    for (size_t i = 0; i < size_; ++i) At(i, i) += At(i, i) > 0 ? kRelativeRidge * At(i, i) : 1;
    for (size_t i = 0; i < size_; ++i) {
      for (size_t row = i + 1; row < size_; ++row) {
        const double factor = At(row, i) / At(i, i);
        for (size_t column = i; column < size_; ++column) At(row, column) -= factor * At(i, column);
        right_[row] -= factor * right_[i];
      }
    }
    for (size_t i = size_; i-- > 0;) {
      for (size_t j = i + 1; j < size_; ++j) right_[i] -= At(i, j) * right_[j];
      right_[i] /= At(i, i);
    }
    return std::move(right_);
  }

 private:
  double& At(size_t row, size_t column) { return matrix_[row * size_ + column]; }

  size_t size_;
  std::vector<double> matrix_;
  std::vector<double> right_;
};

}  // namespace

FeatureSpread::FeatureSpread(TuningLists lists, size_t dimensions)
    : unit(dimensions), mean(dimensions), lists_varying(dimensions) {
  std::vector<double> sums(dimensions);
  std::vector<double> squares(dimensions);
  std::vector<uint32_t> seen;
  for (const TuningList& list : lists) {
    for (size_t i = 0; i < list.size(); ++i) {
      for (const auto [d, value] : list.Features(i)) {
        if (squares[d] == 0 && value != 0) seen.push_back(d);
        sums[d] += value;
        squares[d] += value * value;
      }
    }
    for (const uint32_t d : seen) {
      const double average = sums[d] / list.size();
      mean[d] += std::sqrt(std::max(0.0, squares[d] / list.size() - average * average));
      ++lists_varying[d];
      sums[d] = squares[d] = 0;
    }
    seen.clear();
  }
  for (size_t d = 0; d < dimensions; ++d) {
    if (lists_varying[d] == 0) continue;
    unit[d] = mean[d] / lists_varying[d];
    mean[d] /= lists.size();
  }
}

double FeatureSpread::Strength(absl::Span<const double> weights) const {
  double strength = 0;
  for (size_t d = 0; d < weights.size(); ++d) strength += std::abs(weights[d]) * mean[d];
  return strength;
}

std::vector<uint32_t> FeatureSpread::MostOftenVarying(size_t count) const {
  std::vector<uint32_t> dimensions;
  for (uint32_t d = 0; d < unit.size(); ++d) {
    if (unit[d] > 0) dimensions.push_back(d);
  }
  std::stable_sort(dimensions.begin(), dimensions.end(),
                   [&](uint32_t a, uint32_t b) { return lists_varying[a] > lists_varying[b]; });
  dimensions.resize(std::min(dimensions.size(), count));
  return dimensions;
}

double ScoreSpread(TuningLists lists, absl::Span<const double> weights) {
  std::vector<double> deviations;
  std::vector<float> scores;
  for (const TuningList& list : lists) {
    list.Score(weights, scores);
    const double average = std::accumulate(scores.begin(), scores.end(), 0.0) / scores.size();
    double squares = 0;
    for (const float score : scores) squares += (score - average) * (score - average);
    if (squares > 0) deviations.push_back(std::sqrt(squares / scores.size()));
  }
  if (deviations.empty()) return 0;
  const auto median = deviations.begin() + deviations.size() / 2;
  std::nth_element(deviations.begin(), median, deviations.end());
  return *median;
}

std::vector<double> FitWithinLists(TuningLists lists, const FeatureSpread& spread,
                                   absl::FunctionRef<double(const TuningList&, size_t)> target) {
  const std::vector<uint32_t> fitted = spread.MostOftenVarying(kMostFittedDimensions);
  std::vector<uint32_t> positions(spread.unit.size(), UINT32_MAX);
  for (size_t i = 0; i < fitted.size(); ++i) positions[fitted[i]] = i;

  NormalEquations equations(fitted.size());
  SparseVector row;
  for (const TuningList& list : lists) {
    const size_t stride = list.size() / kSampledPerList + 1;
    for (size_t i = 1; i < list.size(); i += stride) {
      row.clear();
      for (const auto [d, value] : list.Features(i)) {
        if (positions[d] != UINT32_MAX) row.push_back({positions[d], value});
      }
      equations.Add(row, target(list, i) - target(list, 0));
    }
  }
  const std::vector<double> solution = std::move(equations).Solve();
  std::vector<double> weights(spread.unit.size());
  for (size_t i = 0; i < fitted.size(); ++i) weights[fitted[i]] = solution[i];
  return weights;
}

}  // namespace weft
