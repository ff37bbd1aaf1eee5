#include "engines/recurrent/training/weights.h"

#include <algorithm>
#include <cmath>

#include "base/parallel/threads.h"
#include "engines/recurrent/training/products.h"

namespace weft {
namespace {

constexpr float kAdamRate = 0.004F;
constexpr float kWeightDecay = 0.1F;
constexpr float kLongestGradient = 2;  // For each word of a batch.
constexpr float kUnitRate = 0.1F;
constexpr float kFirstUnitSquares = 0.1F;  // Keeps a row's first small gradient from a full step.
constexpr double kUnitDeviation = 0.05;

void FillUniformly(absl::Span<float> values, double deviation, Random& random) {
  for (float& value : values)
    value = static_cast<float>((2 * random.Uniform() - 1) * std::sqrt(3.0) * deviation);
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

void AffineWeights::Forward(MatrixView in, MatrixView out, int threads) const {
  for (size_t r = 0; r < in.rows; ++r) AddScaled(1, weights[in.columns], out[r], out.columns);
  AddProduct(in, weights.Rows(0, in.columns), out, threads);
}

void AffineWeights::Backward(MatrixView d_out, MatrixView d_in, int threads) const {
  AddProductWithTranspose(d_out, weights.Rows(0, d_in.columns), d_in, threads);
}

void AffineWeights::Learn(MatrixView in, MatrixView d_out, int threads) const {
  for (size_t r = 0; r < in.rows; ++r) AddScaled(1, d_out[r], gradient[in.columns], d_out.columns);
  AddTransposeProduct(in, d_out, gradient.Rows(0, in.columns), threads);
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

void UnitWeights::Compose(UnitId first, MatrixView out) const {
  for (size_t r = 0; r < out.rows; ++r) {
    std::fill_n(out[r], out.columns, 0);
    for (const uint32_t feature : features_[first + r])
      AddScaled(1, rows[feature], out[r], out.columns);
  }
}

void UnitWeights::AddGradient(UnitId first, MatrixView d_vectors) {
  for (size_t r = 0; r < d_vectors.rows; ++r) {
    for (const uint32_t feature : features_[first + r]) {
      AddScaled(1, d_vectors[r], gradient[feature], gradient.columns);
      touched_[feature] = 1;
    }
  }
}

void UnitWeights::Step(float rate, int threads) {
  constexpr size_t kRowsPerTask = 1024;
  const size_t width = rows.columns;
  ParallelFor(rows.rows / kRowsPerTask + 1, threads, [&](size_t task, int /*worker*/) {
    for (size_t r = task * kRowsPerTask; r < std::min(rows.rows, (task + 1) * kRowsPerTask); ++r) {
      if (std::exchange(touched_[r], 0) == 0) continue;
      squares[r] += SumOfSquares(gradient[r], width) / static_cast<float>(width);
      AddScaled(-rate / std::sqrt(squares[r]), gradient[r], rows[r], width);
      std::fill_n(gradient[r], width, 0);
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
  const AdamRates rates = {scale, 0.9F, 0.98F, pace * kAdamRate,
                           1 - pace * kAdamRate * kWeightDecay};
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
    weights.Compose(0, all);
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
