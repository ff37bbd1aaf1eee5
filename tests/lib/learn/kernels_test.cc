#include "learn/kernels.h"

#include <gtest/gtest.h>

#include <cmath>

#include "base/random.h"
#include "learn/quantize.h"

namespace weft {
namespace {

// Each test runs on the scalar path and on the best that this CPU has.
class KernelsTest : public testing::TestWithParam<bool> {
 protected:
  static constexpr size_t kSize = 3 * kKernelWidth;

  void SetUp() override { ForceScalarKernels(GetParam()); }
  void TearDown() override { ForceScalarKernels(false); }

  AlignedFloats Row() {
    AlignedFloats row(kSize);
    for (float& value : row) value = static_cast<float>(random_.Uniform() * 4 - 2);
    return row;
  }

 private:
  Random random_{1};
};

INSTANTIATE_TEST_SUITE_P(ScalarOrNot, KernelsTest, testing::Bool());

TEST(KernelTargetTest, CanBeForcedAndRestored) {
  const std::string best = KernelTarget();
  ForceScalarKernels(true);
  EXPECT_TRUE(KernelTarget() == "SCALAR" || KernelTarget() == "EMU128") << KernelTarget();
  ForceScalarKernels(false);
  EXPECT_EQ(KernelTarget(), best);
}

TEST_P(KernelsTest, AddsAnyNumberOfRows) {
  std::vector<AlignedFloats> rows;
  std::vector<const float*> pointers;
  for (int count = 0; count < 10; ++count) {
    AlignedFloats expected = Row();
    AlignedFloats out = expected;
    AddRows(pointers, 0.5F, out.data(), kSize);
    for (size_t i = 0; i < kSize; ++i) {
      for (const float* row : pointers) expected[i] += 0.5F * row[i];
      EXPECT_NEAR(out[i], expected[i], 1e-5);
    }
    pointers.push_back(rows.emplace_back(Row()).data());
  }
}

TEST_P(KernelsTest, AddsRowsOfBytesToWithinHalfAStep) {
  constexpr size_t kWide = 3 * kSize;  // Both whole runs of vectors and a rest.
  std::vector<float> expected(kWide, 1);
  std::vector<std::vector<int8_t>> steps(5, std::vector<int8_t>(kWide));
  std::vector<ByteRow> rows;
  float slack = 1e-5;
  for (std::vector<int8_t>& own : steps) {
    std::vector<float> values;
    while (values.size() < kWide) values.push_back(Row()[0]);
    rows.push_back({own.data(), QuantizeToBytes(values, own.data())});
    slack += rows.back().unit / 2;
    for (size_t i = 0; i < kWide; ++i) expected[i] += values[i];
  }
  AlignedFloats out(kWide, 1);
  AddByteRows(rows, out.data(), kWide);
  EXPECT_LT(slack, 0.05);
  for (size_t i = 0; i < kWide; ++i) EXPECT_NEAR(out[i], expected[i], slack);
}

TEST_P(KernelsTest, MultipliesAndSums) {
  const AlignedFloats a = Row();
  const AlignedFloats b = Row();
  const AlignedFloats c = Row();
  AlignedFloats product(kSize);
  AlignedFloats both(kSize);
  const float product_sum = MultiplyRows(a.data(), b.data(), 2, product.data(), kSize);
  const float both_sum = MultiplyAddRows(a.data(), b.data(), 2, c.data(), 3, both.data(), kSize);
  double products = 0;
  double cs = 0;
  for (size_t i = 0; i < kSize; ++i) {
    EXPECT_NEAR(product[i], 2 * a[i] * b[i], 1e-5);
    EXPECT_NEAR(both[i], 2 * a[i] * b[i] + 3 * c[i], 1e-5);
    products += 2 * a[i] * b[i];
    cs += c[i];
  }
  EXPECT_NEAR(product_sum, products, 1e-4);
  EXPECT_NEAR(both_sum, products + 3 * cs, 1e-4);
  EXPECT_NEAR(SumRow(c.data(), kSize), cs, 1e-4);
}

TEST_P(KernelsTest, SoftmaxTakesHugeScoresAndPadding) {
  AlignedFloats scores = Row();
  for (float& score : scores) score += 500;
  scores.back() = kNoScore;
  double sum = 0;
  for (const float score : scores) sum += std::exp(score - 500.0);
  EXPECT_NEAR(LogSumExp(scores.data(), kSize), 500 + std::log(sum), 1e-4);
  AlignedFloats shares = scores;
  EXPECT_NEAR(Softmax(shares.data(), kSize), 500 + std::log(sum), 1e-4);
  for (size_t i = 0; i + 1 < kSize; ++i)
    EXPECT_NEAR(shares[i], std::exp(scores[i] - 500.0) / sum, 1e-6);
  EXPECT_EQ(shares.back(), kSoftmaxFloor);
}

TEST_P(KernelsTest, TakesAnAdaGradStep) {
  const AlignedFloats gradient = Row();
  AlignedFloats weights(kSize, 1);
  AlignedFloats squares(kSize, 2);
  AdaGradStep(gradient.data(), 0.5F, weights.data(), squares.data(), kSize);
  for (size_t i = 0; i < kSize; ++i) {
    EXPECT_NEAR(squares[i], 2 + gradient[i] * gradient[i], 1e-5);
    EXPECT_NEAR(weights[i], 1 + 0.5 * gradient[i] / std::sqrt(squares[i]), 2e-3);
  }
}

}  // namespace
}  // namespace weft
