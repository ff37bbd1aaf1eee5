#include "engines/crf/class_scores.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "learn/log_product.h"

namespace weft {

void ClassScores::Reserve(size_t rows) {
  if (values_.size() < rows * row_width()) values_.resize(rows * row_width());
}

float* ClassScores::BeginRow() {
  Reserve(size() + 1);
  return values_.data() + size() * row_width();
}

void ClassScores::FinishRow() {
  float* row = values_.data() + size() * row_width();
  float totals[kRoles];
  for (int role = 0; role < kRoles; ++role) {
    float* block = row + role * width_;
    // For the last class it would only say the opposite of the one for continuing.
    const float any = role == kLastRole ? 0 : block[classes_];
    std::fill(block + classes_, block + width_, kNoScore);
    totals[role] = any + Softmax(block, width_);
  }
  const float none = totals[kContinueRole];
  const float one = totals[kLastRole];
  const float two = one + totals[kFirstRole];
  const float scale = std::max({none, one, two});
  const auto factor = [scale](float total) {
    return std::max(std::exp(total - scale), kSoftmaxFloor);
  };
  factors_.push_back({factor(none), factor(one), factor(two), scale});
}

void ClassScores::CopyRow(const ClassScores& from, size_t row, size_t to) {
  Reserve(to + 1);
  factors_.resize(std::max(size(), to + 1));
  factors_[to] = from.factors_[row];
  std::copy_n(&from.values_[row * row_width()], row_width(), &values_[to * row_width()]);
}

// The classes that begin do not depend on the last one, so a step is linear in their number.
double Normalizer::LogSum(const ClassScores& scores, absl::Span<const int32_t> order) {
  const size_t width = RoleWidth(scores.classes());
  if (forward_.size() < (order.size() + 1) * width) forward_.resize((order.size() + 1) * width);
  std::fill_n(forward_.begin(), width, 0);
  forward_[kBeginClass] = 1;
  sums_.assign(1, 1);
  double log_scale = 0;
  LogProduct product;
  for (size_t j = 0; j < order.size(); ++j) {
    const WordPotentials word = scores[order[j]];
    float* before = forward_.data() + j * width;
    sums_.push_back(MultiplyAddRows(before, word.shares[kContinueRole], word.none / sums_[j],
                                    word.shares[kLastRole], word.one + word.two, before + width,
                                    width));
    log_scale += word.log_scale;
    product.Multiply(sums_.back());
  }
  return log_scale + product.Log();
}

void Normalizer::Posteriors(const ClassScores& scores, absl::Span<const int32_t> order, float sign,
                            float* out) {
  const size_t width = RoleWidth(scores.classes());
  ones_.resize(width, 1);
  backward_.assign(width, 1);
  float* after = backward_.data();
  for (size_t j = order.size(); j-- > 0;) {
    const WordPotentials word = scores[order[j]];
    float* row = out + order[j] * scores.row_width();
    float* continued = row + kContinueRole * width;
    const float begins = word.one + word.two;
    const float begun =
        MultiplyRows(word.shares[kLastRole], after, sign * begins / sums_[j + 1], row, width);
    MultiplyRows(word.shares[kFirstRole], ones_.data(), begun * word.two / begins,
                 row + kFirstRole * width, width);
    MultiplyRows(word.shares[kContinueRole], after, word.none / sums_[j + 1], after, width);
    MultiplyRows(forward_.data() + j * width, after, sign / sums_[j], continued, width);
    AddRows({ones_.data()}, begun * sign, after, width);
  }
}

void ToColumnGradient(size_t classes, float* row) {
  const size_t width = RoleWidth(classes);
  float* first = row + kFirstRole * width;
  float* continued = row + kContinueRole * width;
  first[classes] = SumRow(first, width);
  continued[classes] = SumRow(continued, width);
}

}  // namespace weft
