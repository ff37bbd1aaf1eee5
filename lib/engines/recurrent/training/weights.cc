#include "engines/recurrent/training/weights.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/parallel/threads.h"

namespace weft {
namespace {

// Adam's rate is this over the mean of the network's two widths.
constexpr float kAdamRateByWidth = 0.8F;
constexpr float kWeightDecay = 0.15F;
constexpr float kLongestGradient = 2;  // For each word of a batch.
constexpr float kUnitRate = 0.1F;
constexpr float kUnitSquareDecay = 0.98F;
constexpr float kUnitWeightDecay = 0.012F;
constexpr float kFirstUnitSquares = 0.05F;  // Keeps a row's first small gradient from a full step.
constexpr double kUnitDeviation = 0.1;
constexpr size_t kUnitsAhead = 3;  // Whose rows are being fetched.

void FillUniformly(absl::Span<float> values, double deviation, Random& random) {
  for (float& value : values)
    value = static_cast<float>((2 * random.Uniform() - 1) * std::sqrt(3.0) * deviation);
}

void PrefetchRow(MatrixView table, size_t row) {
  for (size_t i = 0; i < table.columns; i += kKernelWidth) __builtin_prefetch(table[row] + i);
}

float SumOfSquares(const float* values, size_t size) {
  float sum = 0;
  DotRows(values, values, 0, 1, size, &sum);
  return sum;
}

}  // namespace

void AffineWeights::Start(std::pair<size_t, size_t> size, Random& random) {
  const auto [inputs, outputs] = size;
  for (FloatMatrix* matrix : {&weights, &gradient, &means, &squares})
    matrix->Reset(inputs + 1, outputs);
  FillUniformly(weights.values().first(inputs * outputs), 1 / std::sqrt(inputs), random);
}

void AffineWeights::Prepare(Precision precision) {
  precision_ = precision;
  forward_.Set(weights.Rows(0, weights.rows - 1), /*transpose=*/false, precision);
  backward_.Set(weights.Rows(0, weights.rows - 1), /*transpose=*/true, precision);
}

void AffineWeights::Forward(MatrixView in, MatrixView out, int threads) const {
  forward_.Multiply(in, /*transpose=*/false, {weights[in.columns], 0}, out, threads);
}

void AffineWeights::Backward(MatrixView d_out, MatrixView d_in, int threads) const {
  backward_.Multiply(d_out, /*transpose=*/false, {d_in.data, d_in.stride}, d_in, threads);
}

void AffineWeights::Learn(MatrixView in, MatrixView d_out, int threads) const {
  thread_local RightFactor slopes;
  // In blocks of rows that stay in the cache.
  constexpr size_t kRowsAtOnce = 192;
  for (size_t first = 0; first < in.rows; first += kRowsAtOnce) {
    const MatrixView some = d_out.Rows(first, std::min(kRowsAtOnce, in.rows - first));
    slopes.Set(some, /*transpose=*/false, precision_);
    const float one = 1;
    AddWeightedRows(&one, 0, some, gradient[in.columns]);
    slopes.Multiply(in.Rows(first, some.rows), /*transpose=*/true, {gradient.data, gradient.stride},
                    gradient.Rows(0, in.columns), threads);
  }
}

UnitWeights::UnitWeights(const UnitMap::Features& features, size_t width, Random& random)
    : features_(features) {
  size_t count = 0;
  for (const std::vector<uint32_t>& own : features)
    count = std::max<size_t>(count, *std::max_element(own.begin(), own.end()) + 1);
  rows.Reset(count, width);
  gradient.Reset(count, width);
  squares.assign(count, kFirstUnitSquares);
  touched_.resize(count);
  FillUniformly(rows.values(), kUnitDeviation, random);
}

void UnitWeights::Compose(absl::Span<const UnitId> units, MatrixView out) const {
  for (size_t r = 0; r < out.rows; ++r) {
    if (r + kUnitsAhead < out.rows) PrefetchRow(rows, units[r + kUnitsAhead]);
    SumOfRows(rows, features_[units[r]], out[r]);
    PrefetchRow(gradient, units[r]);
  }
}

void UnitWeights::AddGradient(absl::Span<const UnitId> units, MatrixView d_vectors) {
  for (size_t r = 0; r < d_vectors.rows; ++r) {
    AddToRows(d_vectors[r], gradient, features_[units[r]]);
    for (const uint32_t feature : features_[units[r]]) touched_[feature] = 1;
  }
}

void UnitWeights::Step(float rate, int threads) {
  constexpr size_t kRowsPerTask = 1024;
  const size_t width = rows.columns;
  ParallelFor(rows.rows / kRowsPerTask + 1, threads, [&](size_t task, int /*worker*/) {
    const size_t last = std::min(rows.rows, (task + 1) * kRowsPerTask);
    for (size_t r = task * kRowsPerTask; r < last; ++r) {
      if (std::exchange(touched_[r], 0) == 0) continue;
      if (const size_t later = r + 2 * kUnitsAhead; later < last && touched_[later] != 0) {
        PrefetchRow(rows, later);
        PrefetchRow(gradient, later);
      }
      squares[r] *= kUnitSquareDecay;
      RowAdaGradStep(rate, 1 - rate * kUnitWeightDecay, gradient[r], squares[r], rows[r], width);
    }
  });
}

NetworkWeights::NetworkWeights(const NetworkShape& sizes, const UnitTables& tables, Random random)
    : shape(sizes),
      units(tables),
      source(tables.source_features, shape.embedding, random),
      target(tables.target_features, shape.embedding, random) {
  for (int map = 0; map < kNetworkMaps; ++map) maps[map].Start(shape.SizeOf(map), random);
}

void NetworkWeights::Step(size_t words, float pace, int threads) {
  float squares = 0;
  for (const AffineWeights& map : maps)
    squares += SumOfSquares(map.gradient.data, map.gradient.values().size());
  const float scale =
      1 / std::max(static_cast<float>(words), std::sqrt(squares) / kLongestGradient);
  const float rate =
      pace * kAdamRateByWidth * 2 / static_cast<float>(shape.embedding + shape.state);
  const AdamRates rates = {scale, 0.9F, 0.98F, rate, 1 - rate * kWeightDecay};
  ParallelFor(maps.size(), threads, [&](size_t i, int /*worker*/) {
    const AffineWeights& map = maps[i];
    const absl::Span<float> gradient = map.gradient.values();
    AdamStep(rates, gradient.data(), map.means.data, map.squares.data, map.weights.data,
             gradient.size());
    std::fill(gradient.begin(), gradient.end(), 0);
  });
  source.Step(pace * kUnitRate, threads);
  target.Step(pace * kUnitRate, threads);
}

std::vector<absl::Span<float>> NetworkWeights::Arrays() {
  std::vector<absl::Span<float>> arrays = {source.rows.values(), absl::MakeSpan(source.squares),
                                           target.rows.values(), absl::MakeSpan(target.squares)};
  for (const AffineWeights& map : maps)
    arrays.insert(arrays.end(), {map.weights.values(), map.means.values(), map.squares.values()});
  return arrays;
}

RecurrentNetwork NetworkWeights::Quantized() const {
  const auto vectors = [&](const UnitWeights& weights, size_t count) {
    const FloatMatrix all(count, shape.embedding);
    std::vector<UnitId> ids(count);
    std::iota(ids.begin(), ids.end(), 0);
    weights.Compose(ids, all);
    return ByteVectors(all);
  };
  RecurrentNetwork network = {shape,
                              units.source,
                              units.target,
                              vectors(source, units.source.size()),
                              vectors(target, units.target.size()),
                              {}};
  for (int map = 0; map < kNetworkMaps; ++map) network.maps[map] = ByteMatrix(maps[map].weights);
  return network;
}

}  // namespace weft
