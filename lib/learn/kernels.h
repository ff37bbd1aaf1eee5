#ifndef WEFT_LEARN_KERNELS_H_
#define WEFT_LEARN_KERNELS_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "base/memory/cache_line_allocator.h"

// Loops over float arrays, in the widest vector instructions that the running CPU has. Every
// `size` is a multiple of kKernelWidth. Arrays need no alignment, but are faster with it.

namespace weft {

inline constexpr size_t kKernelWidth = 16;

constexpr size_t PadForKernels(size_t size) {
  return (size + kKernelWidth - 1) / kKernelWidth * kKernelWidth;
}

using AlignedFloats = std::vector<float, CacheLineAllocator<float>>;
using UnsetFloats = std::vector<float, UnsetAllocator<float>>;

// out += scale * (the sum of the rows).
void AddRows(absl::Span<const float* const> rows, float scale, float* out, size_t size);

// A row in 8 bits: value i is steps[i] * unit.
struct ByteRow {
  const int8_t* steps;
  float unit;
};

// out += the sum of the rows.
void AddByteRows(absl::Span<const ByteRow> rows, float* out, size_t size);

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
// That log alone.
float LogSumExp(const float* values, size_t size);

// squares += gradient^2, then weights += rate * gradient / sqrt(squares), to about three digits.
// `squares` must be positive.
void AdaGradStep(const float* gradient, float rate, float* weights, float* squares, size_t size);

// For tests and benchmarks: the instruction set in use, such as "AVX2".
std::string KernelTarget();

// For tests and benchmarks: plain scalar code, or the best again. No kernel may be running.
void ForceScalarKernels(bool scalar);

}  // namespace weft

#endif  // WEFT_LEARN_KERNELS_H_
