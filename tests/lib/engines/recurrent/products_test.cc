#include "engines/recurrent/training/products.h"

#include "base/random.h"
#include "tests/support/support.h"

namespace weft {
namespace {

// Small whole numbers, which bfloat16 holds exactly, in the middle of wider rows.
MatrixView WholeNumbers(size_t rows, size_t columns, Random& random, FloatMatrix& storage) {
  storage.Reset(rows, columns + 5);
  for (float& value : storage.values()) value = static_cast<float>(random.Below(15)) - 7;
  return storage.Columns(3, columns);
}

void CheckProduct(size_t rows, size_t depth, size_t columns, bool transpose_a, bool transpose_b) {
  for (const Precision precision : {Precision::kFloat, Precision::kFastest}) {
    Random random(rows + depth);
    FloatMatrix storage[3];
    const MatrixView a =
        WholeNumbers(transpose_a ? depth : rows, transpose_a ? rows : depth, random, storage[0]);
    const MatrixView b = WholeNumbers(transpose_b ? columns : depth, transpose_b ? depth : columns,
                                      random, storage[1]);
    const MatrixView out = WholeNumbers(rows, columns, random, storage[2]);
    std::vector<float> expected(storage[2].values().begin(), storage[2].values().end());
    for (size_t i = 0; i < rows * columns; ++i) {
      const size_t r = i / columns;
      const size_t c = i % columns;
      float& sum = expected[out[r] + c - storage[2].data];
      for (size_t k = 0; k < depth; ++k)
        sum += (transpose_a ? a[k][r] : a[r][k]) * (transpose_b ? b[c][k] : b[k][c]);
    }
    RightFactor factor;
    factor.Set(b, transpose_b, precision);
    factor.AddProduct(a, transpose_a, out, /*threads=*/2);
    EXPECT_TRUE(storage[2].values() == absl::MakeSpan(expected)) << rows << " by " << depth;
  }
}

TEST(Products, EqualPlainSumsInEveryShape) {
  for (const size_t size : {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 23, 66, 67, 140}) {
    CheckProduct(size, 64, 96, false, false);
    CheckProduct(size, 96, 32, false, true);
    CheckProduct(64, size, 64, true, false);
  }
}

}  // namespace
}  // namespace weft
