#include "engines/recurrent/training/products.h"

#include <blis.h>

#include <algorithm>

#include "base/parallel/threads.h"

namespace weft {
namespace {

// The threads share out blocks of the result's rows, each of about this many products.
constexpr size_t kProductsPerBlock = size_t{1} << 26;

void AddBlocks(MatrixView a, bool transpose_a, MatrixView b, bool transpose_b, MatrixView out,
               int threads) {
  const size_t depth = transpose_a ? a.rows : a.columns;
  const size_t blocks = out.rows * out.columns * depth / kProductsPerBlock + 1;
  const size_t rows = (out.rows + blocks - 1) / blocks;
  ParallelFor(blocks, threads, [&](size_t block, int /*worker*/) {
    const size_t first = block * rows;
    if (first >= out.rows) return;
    float one = 1;
    bli_sgemm(transpose_a ? BLIS_TRANSPOSE : BLIS_NO_TRANSPOSE,
              transpose_b ? BLIS_TRANSPOSE : BLIS_NO_TRANSPOSE, std::min(rows, out.rows - first),
              out.columns, depth, &one, transpose_a ? a.data + first : a[first], a.stride, 1,
              b.data, b.stride, 1, &one, out[first], out.stride, 1);
  });
}

}  // namespace

void AddProduct(MatrixView a, MatrixView b, MatrixView out, int threads) {
  AddBlocks(a, false, b, false, out, threads);
}

void AddProductWithTranspose(MatrixView a, MatrixView b, MatrixView out, int threads) {
  AddBlocks(a, false, b, true, out, threads);
}

void AddTransposeProduct(MatrixView a, MatrixView b, MatrixView out, int threads) {
  AddBlocks(a, true, b, false, out, threads);
}

}  // namespace weft
