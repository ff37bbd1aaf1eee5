#include "align/matrix.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "align/matrix.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void CombineRowsImpl(const float* matrix, size_t rows, size_t stride, const float* weights,
                     size_t step, float* sum) {
  const hn::CappedTag<float, CellMatrix::kPadding> tag;
  for (size_t column = 0; column < stride; column += hn::Lanes(tag)) {
    const auto add_row = [&](size_t row, auto partial) HWY_ATTR {
      return hn::MulAdd(hn::Set(tag, weights[row * step]),
                        hn::LoadU(tag, matrix + row * stride + column), partial);
    };
    // Two sums, so that an addition need not wait for the one before.
    auto even = hn::Zero(tag);
    auto odd = hn::Zero(tag);
    for (size_t row = 0; row + 1 < rows; row += 2) {
      even = add_row(row, even);
      odd = add_row(row + 1, odd);
    }
    if (rows % 2 == 1) even = add_row(rows - 1, even);
    hn::StoreU(hn::Add(even, odd), tag, sum + column);
  }
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(CombineRowsImpl);

void CombineRows(const CellMatrix& matrix, const float* weights, size_t step, float* sum) {
  const auto combine = HWY_DYNAMIC_DISPATCH(CombineRowsImpl);
  combine(matrix[0], matrix.rows(), matrix.stride(), weights, step, sum);
}

}  // namespace weft
#endif
