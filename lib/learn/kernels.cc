#include "learn/kernels.h"

#include <cmath>

// Highway includes this file once for each instruction set.
#define HWY_DISABLED_TARGETS HWY_SSSE3
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "learn/kernels.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/contrib/math/math-inl.h>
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

float Softmax(float* values, size_t size) {
  const size_t lanes = hn::Lanes(kTag);
  auto highest = hn::Set(kTag, kNoScore);
  for (size_t i = 0; i < size; i += lanes) highest = hn::Max(highest, hn::LoadU(kTag, values + i));
  highest = hn::MaxOfLanes(kTag, highest);
  const auto lowest = hn::Set(kTag, -40.0F);  // Under the floor, and far from denormals.
  auto sum = hn::Zero(kTag);
  for (size_t i = 0; i < size; i += lanes) {
    const auto value =
        hn::Exp(kTag, hn::Max(hn::Sub(hn::LoadU(kTag, values + i), highest), lowest));
    hn::StoreU(value, kTag, values + i);
    sum = hn::Add(sum, value);
  }
  const float total = hn::GetLane(hn::SumOfLanes(kTag, sum));
  const auto factor = hn::Set(kTag, 1 / total);
  const auto floor = hn::Set(kTag, kSoftmaxFloor);
  for (size_t i = 0; i < size; i += lanes) {
    hn::StoreU(hn::Max(hn::Mul(hn::LoadU(kTag, values + i), factor), floor), kTag, values + i);
  }
  return hn::GetLane(highest) + std::log(total);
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
HWY_EXPORT(SumRow);
HWY_EXPORT(MultiplyRows);
HWY_EXPORT(MultiplyAddRows);
HWY_EXPORT(Softmax);
HWY_EXPORT(AdaGradStep);
HWY_EXPORT(KernelTarget);

void AddRows(absl::Span<const float* const> rows, float scale, float* out, size_t size) {
  HWY_DYNAMIC_DISPATCH(AddRows)(rows.data(), rows.size(), scale, out, size);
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
