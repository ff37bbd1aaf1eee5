// Matrix products in 16-bit integers, of which x86 multiplies twice as many at once as floats.
//
// Each row of the left factor and each column of the right is rounded to a whole number of steps of
// its own size, its unit. The unit is such that the vector's Euclidean length just fits 16 bits, so
// no dot product overflows 32, and a value keeps about ten bits. The sums are exact, so a row's
// result depends on no other row.

#ifndef WEFT_ENGINES_RECURRENT_INTEGER_PRODUCTS_H_
#define WEFT_ENGINES_RECURRENT_INTEGER_PRODUCTS_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engines/recurrent/float_matrix.h"

namespace weft {

// The columns of every matrix here are a multiple of this.
inline constexpr size_t kPanelWidth = 32;

// Whether the running CPU is quicker at these products than at those of floats.
bool PrefersIntegerProducts();

// Where a right factor keeps a value: in strips of kKernelWidth columns, and within a strip by
// pairs of rows, with a column's two values together. `depth`, its number of rows, is even.
constexpr size_t PlaceInStrips(size_t row, size_t column, size_t depth) {
  return (column / kKernelWidth * depth + row / 2 * 2) * kKernelWidth + column % kKernelWidth * 2 +
         row % 2;
}

// A factor that has been rounded. It keeps its memory when it is set again.
struct RoundedFactor {
  // To `matrix` or its transpose. An odd depth is padded with zeros.
  void SetLeft(MatrixView matrix, bool transpose);   // Row by row.
  void SetRight(MatrixView matrix, bool transpose);  // In strips.

  size_t depth = 0;
  std::vector<int16_t, CacheLineAllocator<int16_t>> steps;
  AlignedFloats units;
};

// What a product is added to: a row for each of the result's, or with no stride one for all.
struct Addend {
  const float* data;
  size_t stride;
};

// out = left * right + addend, for a right factor in strips. `addend` may be `out`.
void MultiplyRounded(const RoundedFactor& left, const int16_t* right, const float* right_units,
                     Addend addend, MatrixView out);
void MultiplyRounded(const RoundedFactor& left, const int8_t* right, const float* right_units,
                     Addend addend, MatrixView out);

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_INTEGER_PRODUCTS_H_
