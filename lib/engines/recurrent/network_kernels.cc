#include "engines/recurrent/network_kernels.h"

#include "learn/kernels.h"

// Highway includes this file once for each instruction set.
#define HWY_DISABLED_TARGETS HWY_SSSE3
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/recurrent/network_kernels.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/contrib/math/math-inl.h>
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

HWY_INLINE Floats SigmoidOf(Floats x) {
  const Floats one = hn::Set(kFloats, 1.0F);
  x = hn::Min(hn::Max(hn::Neg(x), hn::Set(kFloats, -30.0F)), hn::Set(kFloats, 30.0F));
  return hn::Div(one, hn::Add(one, hn::Exp(kFloats, x)));
}

HWY_INLINE Floats TanhOf(Floats x) {
  const Floats half = SigmoidOf(hn::Add(x, x));
  return hn::Sub(hn::Add(half, half), hn::Set(kFloats, 1.0F));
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

template <typename Value>
HWY_INLINE void DotEach(const float* vector, const Value* rows, size_t stride, size_t count,
                        size_t size, float* out) {
  for (size_t r = 0; r < count; ++r, rows += stride) {
    Floats sum = hn::Zero(kFloats);
    for (size_t i = 0; i < size; i += hn::Lanes(kFloats))
      sum = hn::MulAdd(LoadFloats(vector + i), LoadFloats(rows + i), sum);
    out[r] = hn::GetLane(hn::SumOfLanes(kFloats, sum));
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

// The panel for `kRows` rows, as many columns at a time as let the sums stay in registers.
template <size_t kRows>
HWY_INLINE void MultiplyTile(const PanelProduct& product, size_t row) {
  constexpr size_t kVectors = kRows <= 3 && 4 * hn::MaxLanes(kFloats) <= kPanelWidth ? 4 : 2;
  const size_t lanes = hn::Lanes(kFloats);
  const float* in = product.in + row * product.in_stride;
  for (size_t column = 0; column < kPanelWidth; column += kVectors * lanes) {
    Floats sums[kVectors * kRows];
#pragma GCC unroll 12
    for (Floats& sum : sums) sum = hn::Zero(kFloats);
    const int8_t* steps = product.panel + column;
    for (size_t k = 0; k < product.depth; ++k, steps += kPanelWidth) {
      Floats weights[kVectors];
#pragma GCC unroll 4
      for (size_t v = 0; v < kVectors; ++v) weights[v] = LoadFloats(steps + v * lanes);
#pragma GCC unroll 12
      for (size_t i = 0; i < kVectors * kRows; ++i) {
        sums[i] = hn::MulAdd(hn::Set(kFloats, in[i / kVectors * product.in_stride + k]),
                             weights[i % kVectors], sums[i]);
      }
    }
#pragma GCC unroll 12
    for (size_t i = 0; i < kVectors * kRows; ++i) {
      const size_t at = column + i % kVectors * lanes;
      hn::StoreU(
          hn::MulAdd(sums[i], LoadFloats(product.units + at), LoadFloats(product.biases + at)),
          kFloats, product.out + (row + i / kVectors) * product.out_stride + at);
    }
  }
}

template <size_t kMostRows>
HWY_INLINE void MultiplySomeRows(const PanelProduct& product, size_t row, size_t count) {
  if (count == kMostRows) return MultiplyTile<kMostRows>(product, row);
  if constexpr (kMostRows > 1) MultiplySomeRows<kMostRows - 1>(product, row, count);
}

// In tiles of about equal height, as a low one spends most of its time unpacking the weights.
void MultiplyPanel(const PanelProduct& product) {
  constexpr size_t kMostRows = 6;
  for (size_t row = 0, tiles = (product.count + kMostRows - 1) / kMostRows; tiles > 0; --tiles) {
    const size_t count = (product.count - row) / tiles;
    MultiplySomeRows<kMostRows>(product, row, count);
    row += count;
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
HWY_EXPORT(DotRows);
HWY_EXPORT(DotByteRows);
HWY_EXPORT(AddScaled);
HWY_EXPORT(MultiplyPanel);
HWY_EXPORT(AdamStep);

void ApplyTanh(float* values, size_t size) { HWY_DYNAMIC_DISPATCH(ApplyTanh)(values, size); }

void GruStep(float* gates, const float* recurrent, const float* last, float* state, size_t size) {
  HWY_DYNAMIC_DISPATCH(GruStep)(gates, recurrent, last, state, size);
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

void MultiplyPanel(const PanelProduct& product) { HWY_DYNAMIC_DISPATCH(MultiplyPanel)(product); }

void AdamStep(const AdamRates& rates, const float* gradient, float* means, float* squares,
              float* weights, size_t size) {
  HWY_DYNAMIC_DISPATCH(AdamStep)(rates, gradient, means, squares, weights, size);
}

}  // namespace weft
#endif  // HWY_ONCE
