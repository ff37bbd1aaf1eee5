#include "learn/kernels.h"

#include <cmath>
#include <utility>

// Highway includes this file once for each instruction set.
#define HWY_DISABLED_TARGETS HWY_SSSE3
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "learn/kernels.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<float, kKernelWidth> kTag;

void AddRows(const float* const* rows, size_t count, float scale, float* out, size_t size) {
  const size_t lanes = hn::Lanes(kTag);
  const auto factor = hn::Set(kTag, scale);
  size_t r = 0;
  for (; r + 4 <= count; r += 4) {
    const float* const four[] = {rows[r], rows[r + 1], rows[r + 2], rows[r + 3]};
    for (size_t i = 0; i < size; i += lanes) {
      const auto low = hn::Add(hn::LoadU(kTag, four[0] + i), hn::LoadU(kTag, four[1] + i));
      const auto high = hn::Add(hn::LoadU(kTag, four[2] + i), hn::LoadU(kTag, four[3] + i));
      hn::StoreU(hn::MulAdd(hn::Add(low, high), factor, hn::LoadU(kTag, out + i)), kTag, out + i);
    }
  }
  for (; r < count; ++r) {
    const float* row = rows[r];
    for (size_t i = 0; i < size; i += lanes) {
      const auto sum = hn::MulAdd(hn::LoadU(kTag, row + i), factor, hn::LoadU(kTag, out + i));
      hn::StoreU(sum, kTag, out + i);
    }
  }
}

// Takes `kVectors` vectors of columns through all the rows, so that the sums stay in registers.
template <size_t kVectors>
HWY_INLINE void AddByteColumns(const ByteRow* rows, size_t count, size_t first, float* out) {
  const hn::Rebind<int8_t, decltype(kTag)> bytes;
  const hn::Rebind<int32_t, decltype(kTag)> ints;
  const size_t lanes = hn::Lanes(kTag);
  decltype(hn::Zero(kTag)) sums[kVectors];
#pragma GCC unroll 8
  for (size_t v = 0; v < kVectors; ++v) sums[v] = hn::LoadU(kTag, out + first + v * lanes);
  for (size_t r = 0; r < count; ++r) {
    const auto unit = hn::Set(kTag, rows[r].unit);
#pragma GCC unroll 8
    for (size_t v = 0; v < kVectors; ++v) {
      const auto steps = hn::PromoteTo(ints, hn::LoadU(bytes, rows[r].steps + first + v * lanes));
      sums[v] = hn::MulAdd(hn::ConvertTo(kTag, steps), unit, sums[v]);
    }
  }
#pragma GCC unroll 8
  for (size_t v = 0; v < kVectors; ++v) hn::StoreU(sums[v], kTag, out + first + v * lanes);
}

void AddByteRows(const ByteRow* rows, size_t count, float* out, size_t size) {
  const size_t lanes = hn::Lanes(kTag);
  size_t i = 0;
  for (; i + 8 * lanes <= size; i += 8 * lanes) AddByteColumns<8>(rows, count, i, out);
  for (; i < size; i += lanes) AddByteColumns<1>(rows, count, i, out);
}

float SumRow(const float* values, size_t size) {
  auto sum = hn::Zero(kTag);
  for (size_t i = 0; i < size; i += hn::Lanes(kTag))
    sum = hn::Add(sum, hn::LoadU(kTag, values + i));
  return hn::GetLane(hn::SumOfLanes(kTag, sum));
}

float MultiplyRows(const float* a, const float* b, float scale, float* out, size_t size) {
  const auto factor = hn::Set(kTag, scale);
  auto sum = hn::Zero(kTag);
  for (size_t i = 0; i < size; i += hn::Lanes(kTag)) {
    const auto value = hn::Mul(hn::Mul(hn::LoadU(kTag, a + i), factor), hn::LoadU(kTag, b + i));
    hn::StoreU(value, kTag, out + i);
    sum = hn::Add(sum, value);
  }
  return hn::GetLane(hn::SumOfLanes(kTag, sum));
}

float MultiplyAddRows(const float* a, const float* b, float scale, const float* c, float c_scale,
                      float* out, size_t size) {
  const auto factor = hn::Set(kTag, scale);
  const auto c_factor = hn::Set(kTag, c_scale);
  auto sum = hn::Zero(kTag);
  for (size_t i = 0; i < size; i += hn::Lanes(kTag)) {
    const auto value = hn::MulAdd(hn::Mul(hn::LoadU(kTag, a + i), factor), hn::LoadU(kTag, b + i),
                                  hn::Mul(hn::LoadU(kTag, c + i), c_factor));
    hn::StoreU(value, kTag, out + i);
    sum = hn::Add(sum, value);
  }
  return hn::GetLane(hn::SumOfLanes(kTag, sum));
}

// e^x to a float's precision for x in [-80, 0], where it needs none of hn::Exp()'s special cases:
// 2^n times the Taylor series of what remains.
template <typename Vector>
HWY_INLINE Vector ExpOfNegative(Vector x) {
  const hn::Rebind<int32_t, decltype(kTag)> ints;
  // The sum has x / ln 2, rounded, in its lowest bits.
  const auto rounder = hn::Set(kTag, 12582912.0F);
  const auto shifted = hn::MulAdd(x, hn::Set(kTag, 1.44269504F), rounder);
  const auto n = hn::Sub(shifted, rounder);
  x = hn::NegMulAdd(n, hn::Set(kTag, 0.693359375F), x);
  x = hn::NegMulAdd(n, hn::Set(kTag, -2.12194440e-4F), x);
  auto sum = hn::MulAdd(x, hn::Set(kTag, 1.0F / 720), hn::Set(kTag, 1.0F / 120));
  sum = hn::MulAdd(sum, x, hn::Set(kTag, 1.0F / 24));
  sum = hn::MulAdd(sum, x, hn::Set(kTag, 1.0F / 6));
  sum = hn::MulAdd(sum, x, hn::Set(kTag, 0.5F));
  sum = hn::MulAdd(sum, x, hn::Set(kTag, 1.0F));
  sum = hn::MulAdd(sum, x, hn::Set(kTag, 1.0F));
  return hn::BitCast(
      kTag, hn::Add(hn::BitCast(ints, sum), hn::ShiftLeft<23>(hn::BitCast(ints, shifted))));
}

// The highest value, and the sum of exp(value - highest). Those terms go to `terms`, if given.
HWY_INLINE std::pair<float, float> SumExp(const float* values, size_t size, float* terms) {
  const size_t lanes = hn::Lanes(kTag);
  auto highest = hn::Set(kTag, kNoScore);
  for (size_t i = 0; i < size; i += lanes) highest = hn::Max(highest, hn::LoadU(kTag, values + i));
  highest = hn::MaxOfLanes(kTag, highest);
  const auto lowest = hn::Set(kTag, -40.0F);  // Under the floor, and far from denormals.
  auto sum = hn::Zero(kTag);
  for (size_t i = 0; i < size; i += lanes) {
    const auto value =
        ExpOfNegative(hn::Max(hn::Sub(hn::LoadU(kTag, values + i), highest), lowest));
    if (terms != nullptr) hn::StoreU(value, kTag, terms + i);
    sum = hn::Add(sum, value);
  }
  return {hn::GetLane(highest), hn::GetLane(hn::SumOfLanes(kTag, sum))};
}

float LogSumExp(const float* values, size_t size) {
  const auto [highest, total] = SumExp(values, size, nullptr);
  return highest + std::log(total);
}

float Softmax(float* values, size_t size) {
  const size_t lanes = hn::Lanes(kTag);
  const auto [highest, total] = SumExp(values, size, values);
  const auto factor = hn::Set(kTag, 1 / total);
  const auto floor = hn::Set(kTag, kSoftmaxFloor);
  for (size_t i = 0; i < size; i += lanes) {
    hn::StoreU(hn::Max(hn::Mul(hn::LoadU(kTag, values + i), factor), floor), kTag, values + i);
  }
  return highest + std::log(total);
}

void AdaGradStep(const float* gradient, float rate, float* weights, float* squares, size_t size) {
  const auto factor = hn::Set(kTag, rate);
  for (size_t i = 0; i < size; i += hn::Lanes(kTag)) {
    const auto slope = hn::LoadU(kTag, gradient + i);
    const auto square = hn::MulAdd(slope, slope, hn::LoadU(kTag, squares + i));
    hn::StoreU(square, kTag, squares + i);
    const auto step = hn::Mul(factor, hn::ApproximateReciprocalSqrt(square));
    hn::StoreU(hn::MulAdd(slope, step, hn::LoadU(kTag, weights + i)), kTag, weights + i);
  }
}

const char* KernelTarget() { return hwy::TargetName(HWY_TARGET); }

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(AddRows);
HWY_EXPORT(AddByteRows);
HWY_EXPORT(SumRow);
HWY_EXPORT(MultiplyRows);
HWY_EXPORT(MultiplyAddRows);
HWY_EXPORT(LogSumExp);
HWY_EXPORT(Softmax);
HWY_EXPORT(AdaGradStep);
HWY_EXPORT(KernelTarget);

void AddRows(absl::Span<const float* const> rows, float scale, float* out, size_t size) {
  HWY_DYNAMIC_DISPATCH(AddRows)(rows.data(), rows.size(), scale, out, size);
}

void AddByteRows(absl::Span<const ByteRow> rows, float* out, size_t size) {
  HWY_DYNAMIC_DISPATCH(AddByteRows)(rows.data(), rows.size(), out, size);
}

float SumRow(const float* values, size_t size) {
  return HWY_DYNAMIC_DISPATCH(SumRow)(values, size);
}

float MultiplyRows(const float* a, const float* b, float scale, float* out, size_t size) {
  return HWY_DYNAMIC_DISPATCH(MultiplyRows)(a, b, scale, out, size);
}

float MultiplyAddRows(const float* a, const float* b, float scale, const float* c, float c_scale,
                      float* out, size_t size) {
  return HWY_DYNAMIC_DISPATCH(MultiplyAddRows)(a, b, scale, c, c_scale, out, size);
}

float LogSumExp(const float* values, size_t size) {
  return HWY_DYNAMIC_DISPATCH(LogSumExp)(values, size);
}

float Softmax(float* values, size_t size) { return HWY_DYNAMIC_DISPATCH(Softmax)(values, size); }

void AdaGradStep(const float* gradient, float rate, float* weights, float* squares, size_t size) {
  HWY_DYNAMIC_DISPATCH(AdaGradStep)(gradient, rate, weights, squares, size);
}

std::string KernelTarget() { return HWY_DYNAMIC_DISPATCH(KernelTarget)(); }

void ForceScalarKernels(bool scalar) {
  hwy::SetSupportedTargetsForTest(scalar ? HWY_SCALAR | HWY_EMU128 : 0);
}

}  // namespace weft
#endif  // HWY_ONCE
