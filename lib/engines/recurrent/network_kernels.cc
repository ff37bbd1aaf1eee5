#include "engines/recurrent/network_kernels.h"

#include <cmath>
#include <type_traits>

#include "learn/kernels.h"

// Highway includes this file once for each instruction set.
#define HWY_DISABLED_TARGETS HWY_SSSE3
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/recurrent/network_kernels.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<float, kKernelWidth> kFloats;
using Floats = decltype(hn::Zero(kFloats));

HWY_INLINE Floats LoadFloats(const float* values) { return hn::LoadU(kFloats, values); }

HWY_INLINE Floats LoadFloats(const int8_t* steps) {
  const hn::Rebind<int8_t, decltype(kFloats)> bytes;
  const hn::Rebind<int32_t, decltype(kFloats)> ints;
  return hn::ConvertTo(kFloats, hn::PromoteTo(ints, hn::LoadU(bytes, steps)));
}

// Lambert's continued fraction to nine terms, which is within 1e-5 and much quicker than exp.
HWY_INLINE Floats TanhOf(Floats x) {
  const auto all = [](float value) HWY_ATTR { return hn::Set(kFloats, value); };
  x = hn::Min(hn::Max(x, all(-6.25F)), all(6.25F));
  const Floats square = hn::Mul(x, x);
  Floats above = hn::Add(square, all(990));
  Floats below = hn::MulAdd(square, all(45), all(13860));
  above = hn::MulAdd(above, square, all(135135));
  below = hn::MulAdd(below, square, all(945945));
  above = hn::MulAdd(above, square, all(4729725));
  below = hn::MulAdd(below, square, all(16216200));
  above = hn::MulAdd(above, square, all(34459425.0F));
  below = hn::MulAdd(below, square, all(34459425.0F));
  return hn::Div(hn::Mul(above, x), below);
}

HWY_INLINE Floats SigmoidOf(Floats x) {
  const Floats half = hn::Set(kFloats, 0.5F);
  return hn::MulAdd(TanhOf(hn::Mul(x, half)), half, half);
}

void ApplyTanh(float* values, size_t size) {
  for (size_t i = 0; i < size; i += hn::Lanes(kFloats))
    hn::StoreU(TanhOf(LoadFloats(values + i)), kFloats, values + i);
}

void GruStep(float* gates, const float* recurrent, const float* last, float* state, size_t size) {
  for (size_t i = 0; i < 2 * size; i += hn::Lanes(kFloats)) {
    hn::StoreU(SigmoidOf(hn::Add(LoadFloats(gates + i), LoadFloats(recurrent + i))), kFloats,
               gates + i);
  }
  for (size_t i = 0, n = 2 * size; i < size; i += hn::Lanes(kFloats), n += hn::Lanes(kFloats)) {
    const Floats candidate =
        TanhOf(hn::MulAdd(LoadFloats(gates + i), LoadFloats(recurrent + n), LoadFloats(gates + n)));
    hn::StoreU(candidate, kFloats, gates + n);
    hn::StoreU(hn::MulAdd(LoadFloats(gates + size + i), hn::Sub(LoadFloats(last + i), candidate),
                          candidate),
               kFloats, state + i);
  }
}

void TanhBackward(const float* d_squashed, float* squashed, size_t size) {
  for (size_t i = 0; i < size; i += hn::Lanes(kFloats)) {
    const Floats value = LoadFloats(squashed + i);
    const Floats slope = LoadFloats(d_squashed + i);
    hn::StoreU(hn::NegMulAdd(hn::Mul(value, value), slope, slope), kFloats, squashed + i);
  }
}

void GruStepBackward(const float* d_state, const float* last, float* gates, float* recurrent,
                     float* d_last, size_t size) {
  const Floats one = hn::Set(kFloats, 1.0F);
  for (size_t i = 0; i < size; i += hn::Lanes(kFloats)) {
    const Floats reset = LoadFloats(gates + i);
    const Floats update = LoadFloats(gates + size + i);
    const Floats candidate = LoadFloats(gates + 2 * size + i);
    const Floats slope = LoadFloats(d_state + i);
    const Floats renewed = hn::Mul(slope, hn::Sub(one, update));
    const Floats d_candidate = hn::Mul(renewed, hn::NegMulAdd(candidate, candidate, one));
    const Floats d_update =
        hn::Mul(hn::Mul(renewed, update), hn::Sub(LoadFloats(last + i), candidate));
    const Floats d_gated = hn::Mul(d_candidate, reset);
    const Floats d_reset =
        hn::Mul(hn::Mul(d_gated, LoadFloats(recurrent + 2 * size + i)), hn::Sub(one, reset));
    for (float* both : {gates, recurrent}) {
      hn::StoreU(d_reset, kFloats, both + i);
      hn::StoreU(d_update, kFloats, both + size + i);
    }
    hn::StoreU(d_candidate, kFloats, gates + 2 * size + i);
    hn::StoreU(d_gated, kFloats, recurrent + 2 * size + i);
    hn::StoreU(hn::MulAdd(slope, update, LoadFloats(d_last + i)), kFloats, d_last + i);
  }
}

// Four rows at a time, so that no sum waits for itself. A row's result does not depend on its
// place.
template <typename Value>
HWY_INLINE void DotEach(const float* vector, const Value* rows, size_t stride, size_t count,
                        size_t size, float* out) {
  for (size_t r = 0; r < count; r += 4) {
    const Value* four[4];
    Floats sums[4];
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; ++k) {
      four[k] = rows + std::min(r + k, count - 1) * stride;
      sums[k] = hn::Zero(kFloats);
    }
    for (size_t i = 0; i < size; i += hn::Lanes(kFloats)) {
      const Floats values = LoadFloats(vector + i);
#pragma GCC unroll 4
      for (size_t k = 0; k < 4; ++k) sums[k] = hn::MulAdd(values, LoadFloats(four[k] + i), sums[k]);
    }
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; ++k)
      out[std::min(r + k, count - 1)] = hn::GetLane(hn::SumOfLanes(kFloats, sums[k]));
  }
}

void DotRows(const float* vector, const float* rows, size_t stride, size_t count, size_t size,
             float* out) {
  DotEach(vector, rows, stride, count, size, out);
}

void DotByteRows(const float* vector, const int8_t* rows, size_t count, size_t size, float* out) {
  DotEach(vector, rows, size, count, size, out);
}

void AddScaled(float scale, const float* row, float* out, size_t size) {
  const Floats factor = hn::Set(kFloats, scale);
  for (size_t i = 0; i < size; i += hn::Lanes(kFloats))
    hn::StoreU(hn::MulAdd(LoadFloats(row + i), factor, LoadFloats(out + i)), kFloats, out + i);
}

// Calls visit(a number of vectors as a type, their first column) across `size` columns.
template <typename Visit>
HWY_INLINE void ForColumnBlocks(size_t size, Visit visit) {
  const size_t lanes = hn::Lanes(kFloats);
  size_t i = 0;
  for (; i + 8 * lanes <= size; i += 8 * lanes) visit(std::integral_constant<size_t, 8>(), i);
  for (; i + 4 * lanes <= size; i += 4 * lanes) visit(std::integral_constant<size_t, 4>(), i);
  for (; i < size; i += lanes) visit(std::integral_constant<size_t, 1>(), i);
}

// Sets `out` to the sum of weight(i) * row(i) for i below `count`, and of `out` itself if `kAdd`.
template <bool kAdd, typename Weight, typename Row>
HWY_INLINE void CombineRows(size_t count, Weight weight, Row row, float* out, size_t size) {
  ForColumnBlocks(size, [&](auto vectors, size_t first) HWY_ATTR {
    constexpr size_t kVectors = decltype(vectors)::value;
    const size_t lanes = hn::Lanes(kFloats);
    Floats sums[kVectors];
#pragma GCC unroll 8
    for (size_t v = 0; v < kVectors; ++v)
      sums[v] = kAdd ? LoadFloats(out + first + v * lanes) : hn::Zero(kFloats);
    for (size_t i = 0; i < count; ++i) {
      const Floats factor = hn::Set(kFloats, weight(i));
      const float* values = row(i) + first;
#pragma GCC unroll 8
      for (size_t v = 0; v < kVectors; ++v)
        sums[v] = hn::MulAdd(LoadFloats(values + v * lanes), factor, sums[v]);
    }
#pragma GCC unroll 8
    for (size_t v = 0; v < kVectors; ++v) hn::StoreU(sums[v], kFloats, out + first + v * lanes);
  });
}

// The transpose of that: row(i) += weight(i) * `in`.
template <typename Weight, typename Row>
HWY_INLINE void SpreadRow(size_t count, Weight weight, Row row, const float* in, size_t size) {
  ForColumnBlocks(size, [&](auto vectors, size_t first) HWY_ATTR {
    constexpr size_t kVectors = decltype(vectors)::value;
    const size_t lanes = hn::Lanes(kFloats);
    Floats values[kVectors];
#pragma GCC unroll 8
    for (size_t v = 0; v < kVectors; ++v) values[v] = LoadFloats(in + first + v * lanes);
    for (size_t i = 0; i < count; ++i) {
      const Floats factor = hn::Set(kFloats, weight(i));
      float* out = row(i) + first;
#pragma GCC unroll 8
      for (size_t v = 0; v < kVectors; ++v, out += lanes)
        hn::StoreU(hn::MulAdd(values[v], factor, LoadFloats(out)), kFloats, out);
    }
  });
}

void AddWeightedRows(const float* weights, size_t weight_stride, MatrixView rows, float* out) {
  CombineRows<true>(
      rows.rows, [=](size_t i) { return weights[i * weight_stride]; },
      [=](size_t i) { return rows[i]; }, out, rows.columns);
}

void WeightedSumOfRows(MatrixView table, absl::Span<const uint32_t> ids, const float* weights,
                       float* out) {
  CombineRows<false>(
      ids.size(), [=](size_t i) { return weights[i]; }, [=](size_t i) { return table[ids[i]]; },
      out, table.columns);
}

void AddOuterProduct(const float* column, const float* row, MatrixView out) {
  SpreadRow(
      out.rows, [=](size_t i) { return column[i]; }, [=](size_t i) { return out[i]; }, row,
      out.columns);
}

void SumOfRows(MatrixView table, absl::Span<const uint32_t> ids, float* out) {
  CombineRows<false>(
      ids.size(), [](size_t) { return 1.0F; }, [=](size_t i) { return table[ids[i]]; }, out,
      table.columns);
}

void AddToRows(const float* row, MatrixView table, absl::Span<const uint32_t> ids) {
  SpreadRow(
      ids.size(), [](size_t) { return 1.0F; }, [=](size_t i) { return table[ids[i]]; }, row,
      table.columns);
}

void RowAdaGradStep(float rate, float shrink, float* gradient, float& squares, float* row,
                    size_t size) {
  Floats sum = hn::Zero(kFloats);
  for (size_t i = 0; i < size; i += hn::Lanes(kFloats))
    sum = hn::MulAdd(LoadFloats(gradient + i), LoadFloats(gradient + i), sum);
  squares += hn::GetLane(hn::SumOfLanes(kFloats, sum)) / static_cast<float>(size);
  const Floats step = hn::Set(kFloats, rate / std::sqrt(squares));
  for (size_t i = 0; i < size; i += hn::Lanes(kFloats)) {
    const Floats shrunk = hn::Mul(LoadFloats(row + i), hn::Set(kFloats, shrink));
    hn::StoreU(hn::NegMulAdd(LoadFloats(gradient + i), step, shrunk), kFloats, row + i);
    hn::StoreU(hn::Zero(kFloats), kFloats, gradient + i);
  }
}

void AdamStep(const AdamRates& rates, const float* gradient, float* means, float* squares,
              float* weights, size_t size) {
  const auto all = [](float value) HWY_ATTR { return hn::Set(kFloats, value); };
  for (size_t i = 0; i < size; i += hn::Lanes(kFloats)) {
    const Floats slope = hn::Mul(LoadFloats(gradient + i), all(rates.gradient_scale));
    const Floats squared = hn::MulAdd(slope, slope, all(1e-16F));
    const Floats mean =
        hn::MulAdd(hn::Sub(LoadFloats(means + i), slope), all(rates.mean_decay), slope);
    const Floats square =
        hn::MulAdd(hn::Sub(LoadFloats(squares + i), squared), all(rates.square_decay), squared);
    hn::StoreU(mean, kFloats, means + i);
    hn::StoreU(square, kFloats, squares + i);
    const Floats shrunk = hn::Mul(LoadFloats(weights + i), all(rates.shrink));
    hn::StoreU(hn::NegMulAdd(all(rates.step), hn::Div(mean, hn::Sqrt(square)), shrunk), kFloats,
               weights + i);
  }
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(ApplyTanh);
HWY_EXPORT(GruStep);
HWY_EXPORT(TanhBackward);
HWY_EXPORT(GruStepBackward);
HWY_EXPORT(DotRows);
HWY_EXPORT(DotByteRows);
HWY_EXPORT(AddScaled);
HWY_EXPORT(AddWeightedRows);
HWY_EXPORT(WeightedSumOfRows);
HWY_EXPORT(AddOuterProduct);
HWY_EXPORT(SumOfRows);
HWY_EXPORT(AddToRows);
HWY_EXPORT(RowAdaGradStep);
HWY_EXPORT(AdamStep);

void ApplyTanh(float* values, size_t size) { HWY_DYNAMIC_DISPATCH(ApplyTanh)(values, size); }

void GruStep(float* gates, const float* recurrent, const float* last, float* state, size_t size) {
  HWY_DYNAMIC_DISPATCH(GruStep)(gates, recurrent, last, state, size);
}

void TanhBackward(const float* d_squashed, float* squashed, size_t size) {
  HWY_DYNAMIC_DISPATCH(TanhBackward)(d_squashed, squashed, size);
}

void GruStepBackward(const float* d_state, const float* last, float* gates, float* recurrent,
                     float* d_last, size_t size) {
  HWY_DYNAMIC_DISPATCH(GruStepBackward)(d_state, last, gates, recurrent, d_last, size);
}

void DotRows(const float* vector, const float* rows, size_t stride, size_t count, size_t size,
             float* out) {
  HWY_DYNAMIC_DISPATCH(DotRows)(vector, rows, stride, count, size, out);
}

void DotByteRows(const float* vector, const int8_t* rows, size_t count, size_t size, float* out) {
  HWY_DYNAMIC_DISPATCH(DotByteRows)(vector, rows, count, size, out);
}

void AddScaled(float scale, const float* row, float* out, size_t size) {
  HWY_DYNAMIC_DISPATCH(AddScaled)(scale, row, out, size);
}

void AddWeightedRows(const float* weights, size_t weight_stride, MatrixView rows, float* out) {
  HWY_DYNAMIC_DISPATCH(AddWeightedRows)(weights, weight_stride, rows, out);
}

void WeightedSumOfRows(MatrixView table, absl::Span<const uint32_t> ids, const float* weights,
                       float* out) {
  HWY_DYNAMIC_DISPATCH(WeightedSumOfRows)(table, ids, weights, out);
}

void AddOuterProduct(const float* column, const float* row, MatrixView out) {
  HWY_DYNAMIC_DISPATCH(AddOuterProduct)(column, row, out);
}

void SumOfRows(MatrixView table, absl::Span<const uint32_t> ids, float* out) {
  HWY_DYNAMIC_DISPATCH(SumOfRows)(table, ids, out);
}

void AddToRows(const float* row, MatrixView table, absl::Span<const uint32_t> ids) {
  HWY_DYNAMIC_DISPATCH(AddToRows)(row, table, ids);
}

void RowAdaGradStep(float rate, float shrink, float* gradient, float& squares, float* row,
                    size_t size) {
  HWY_DYNAMIC_DISPATCH(RowAdaGradStep)(rate, shrink, gradient, squares, row, size);
}

void AdamStep(const AdamRates& rates, const float* gradient, float* means, float* squares,
              float* weights, size_t size) {
  HWY_DYNAMIC_DISPATCH(AdamStep)(rates, gradient, means, squares, weights, size);
}

}  // namespace weft
#endif  // HWY_ONCE
