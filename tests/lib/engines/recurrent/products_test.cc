#include "engines/recurrent/training/products.h"

#include <cmath>

#include "base/random.h"
#include "learn/kernels.h"
#include "tests/support/support.h"

namespace weft {
namespace {

// In the middle of wider rows.
MatrixView RandomMatrix(size_t rows, size_t columns, Random& random, FloatMatrix& storage) {
  storage.Reset(rows, columns + 5);
  for (float& value : storage.values()) value = static_cast<float>(random.Uniform() * 2 - 1);
  return storage.Columns(3, columns);
}

void CheckProduct(size_t rows, size_t depth, size_t columns, bool transpose_a, bool transpose_b) {
  for (const Precision precision : {Precision::kFloat, Precision::kFastest}) {
    Random random(rows + depth);
    FloatMatrix storage[3];
    const MatrixView a =
        RandomMatrix(transpose_a ? depth : rows, transpose_a ? rows : depth, random, storage[0]);
    const MatrixView b = RandomMatrix(transpose_b ? columns : depth, transpose_b ? depth : columns,
                                      random, storage[1]);
    const MatrixView out = RandomMatrix(rows, columns, random, storage[2]);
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
    factor.Multiply(a, transpose_a, {out.data, out.stride}, out, /*threads=*/2);
    for (size_t i = 0; i < expected.size(); ++i)
      ASSERT_NEAR(storage[2].values()[i], expected[i], 4e-5 * depth) << rows << " by " << depth;
  }
}

// Each test runs on the scalar path and on the best that this CPU has.
class Products : public testing::TestWithParam<bool> {
 protected:
  void SetUp() override { ForceScalarKernels(GetParam()); }
  void TearDown() override { ForceScalarKernels(false); }
};

INSTANTIATE_TEST_SUITE_P(ScalarOrNot, Products, testing::Bool());

TEST_P(Products, AreNearPlainSumsInEveryShape) {
  for (const size_t size : {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 23, 66, 67, 140}) {
    CheckProduct(size, 64, 96, false, false);
    CheckProduct(size, 96, 32, false, true);
    CheckProduct(64, size, 64, true, false);
  }
}

// Parallel vectors have the largest sums, and a lone value the largest step.
TEST_P(Products, RoundedFactorsNeitherOverflowNorDivideByZero) {
  for (const size_t depth : {32, 4096}) {
    for (const size_t set : {size_t{1}, depth}) {
      for (const float value : {0.0F, 1e-8F, -1.0F, 1e8F}) {
        FloatMatrix a;
        FloatMatrix out;
        a.Reset(kPanelWidth, depth);
        out.Reset(kPanelWidth, kPanelWidth);
        for (size_t r = 0; r < a.rows; ++r) {
          for (size_t k = 0; k < depth; ++k) a[r][k] = k < set ? value : 0;
        }
        RoundedFactor left;
        RoundedFactor right;
        left.SetLeft(a, /*transpose=*/false);
        right.SetRight(a, /*transpose=*/true);
        const std::vector<float> zeros(kPanelWidth);
        MultiplyRounded(left, right.steps.data(), right.units.data(), {zeros.data(), 0}, out);
        const float expected = value * value * static_cast<float>(set);
        for (const float found : out.values()) ASSERT_NEAR(found, expected, 3e-3 * expected);
      }
    }
  }
}

}  // namespace
}  // namespace weft
