#ifndef WEFT_BASE_KERNELS_H_
#define WEFT_BASE_KERNELS_H_

#include <cstddef>
#include <new>
#include <string>
#include <vector>

#include "absl/types/span.h"

// Loops over float arrays, in the widest vector instructions that the running CPU has. Every
// `size` is a multiple of kKernelWidth. Arrays need no alignment, but are faster with it.

namespace weft {

inline constexpr size_t kKernelWidth = 16;

constexpr size_t PadForKernels(size_t size) {
  return (size + kKernelWidth - 1) / kKernelWidth * kKernelWidth;
}

template <typename T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  CacheLineAllocator() = default;
  template <typename U>
  explicit CacheLineAllocator(const CacheLineAllocator<U>& /*other*/) {}

  T* allocate(size_t count) { return static_cast<T*>(operator new(count * sizeof(T), kAlignment)); }
  void deallocate(T* values, size_t /*count*/) { operator delete(values, kAlignment); }
  bool operator==(const CacheLineAllocator& /*other*/) const { return true; }
  bool operator!=(const CacheLineAllocator& /*other*/) const { return false; }
};
using AlignedFloats = std::vector<float, CacheLineAllocator<float>>;

// out += scale * (the sum of the rows).
void AddRows(absl::Span<const float* const> rows, float scale, float* out, size_t size);

float SumRow(const float* values, size_t size);

// out = scale * a * b. Returns the sum of out.
float MultiplyRows(const float* a, const float* b, float scale, float* out, size_t size);

// out = scale * a * b + c_scale * c. Returns the sum of out.
float MultiplyAddRows(const float* a, const float* b, float scale, const float* c, float c_scale,
                      float* out, size_t size);

// Scores become probabilities, none below kSoftmaxFloor, so that products of a few stay normal
// floats. Returns the log of the sum of exp(score). Fill the padding with kNoScore.
inline constexpr float kSoftmaxFloor = 1e-11F;
inline constexpr float kNoScore = -1e30F;
float Softmax(float* values, size_t size);

// squares += gradient^2, then weights += rate * gradient / sqrt(squares), to about three digits.
// `squares` must be positive.
void AdaGradStep(const float* gradient, float rate, float* weights, float* squares, size_t size);

// The instruction set in use, such as "AVX2".
std::string KernelTarget();

// For tests and benchmarks: plain scalar code, or the best again. No kernel may be running.
void ForceScalarKernels(bool scalar);

}  // namespace weft

#endif  // WEFT_BASE_KERNELS_H_
