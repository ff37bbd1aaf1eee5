#ifndef WEFT_ENGINES_RECURRENT_FLOAT_MATRIX_H_
#define WEFT_ENGINES_RECURRENT_FLOAT_MATRIX_H_

#include <algorithm>
#include <cstddef>

#include "learn/kernels.h"

namespace weft {

// Some rows and columns of a matrix that is stored row by row.
struct MatrixView {
  float* operator[](size_t row) const { return data + row * stride; }
  MatrixView Rows(size_t first, size_t count) const {
    return {(*this)[first], count, columns, stride};
  }
  MatrixView Columns(size_t first, size_t count) const {
    return {data + first, rows, count, stride};
  }

  float* data = nullptr;
  size_t rows = 0;
  size_t columns = 0;
  size_t stride = 0;
};

// A view of values of its own.
class FloatMatrix : public MatrixView {
 public:
  FloatMatrix() = default;
  FloatMatrix(size_t row_count, size_t column_count) { Reset(row_count, column_count); }
  FloatMatrix(const FloatMatrix&) = delete;
  FloatMatrix& operator=(const FloatMatrix&) = delete;

  // To any values. It keeps its memory.
  void Reshape(size_t row_count, size_t column_count) {
    if (values_.size() < row_count * column_count) values_.resize(row_count * column_count);
    static_cast<MatrixView&>(*this) = {values_.data(), row_count, column_count, column_count};
  }

  // Likewise, to zeros.
  void Reset(size_t row_count, size_t column_count) {
    Reshape(row_count, column_count);
    std::fill_n(data, rows * columns, 0.0F);
  }

  absl::Span<float> values() const { return {data, rows * columns}; }

 private:
  UnsetFloats values_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_FLOAT_MATRIX_H_
