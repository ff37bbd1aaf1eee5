#ifndef WEFT_ALIGN_MATRIX_H_
#define WEFT_ALIGN_MATRIX_H_

#include <cstddef>
#include <vector>

namespace weft {

// A value for each pair of positions. Rows are padded with zeros to whole vectors.
class CellMatrix {
 public:
  static constexpr size_t kPadding = 8;

  // All zeros.
  void Reset(size_t rows, size_t columns) {
    rows_ = rows;
    columns_ = columns;
    stride_ = (columns + kPadding - 1) / kPadding * kPadding;
    values_.assign(rows * stride_, 0.0F);
  }

  float* operator[](size_t row) { return values_.data() + row * stride_; }
  const float* operator[](size_t row) const { return values_.data() + row * stride_; }
  size_t rows() const { return rows_; }
  size_t columns() const { return columns_; }
  size_t stride() const { return stride_; }

 private:
  size_t rows_ = 0;
  size_t columns_ = 0;
  size_t stride_ = 0;
  std::vector<float> values_;
};

// Sets sum[0, matrix.stride()) to the sum of the matrix' rows, row r times weights[r * step].
void CombineRows(const CellMatrix& matrix, const float* weights, size_t step, float* sum);

}  // namespace weft

#endif  // WEFT_ALIGN_MATRIX_H_
