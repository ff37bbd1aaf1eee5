#include "corpus/step_check.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace weft {
namespace {

constexpr int kLargestShift = 8;
constexpr size_t kStepWindow = 40;
constexpr size_t kUnrelatedWindow = 400;

class PairLengths {
 public:
  explicit PairLengths(const PairSpool& text) {
    source_.reserve(text.size());
    target_.reserve(text.size());
    text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t /*first*/) {
      for (const TextPair& pair : pairs) {
        source_.push_back(std::sqrt(pair.source.size()));
        target_.push_back(std::sqrt(pair.target.size()));
      }
    });
  }

  // Of source i and target i + shift, over [begin, end). Nothing if lengths hardly vary.
  std::optional<double> Correlation(size_t begin, size_t end, int shift) const {
    double n = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0;
    for (size_t i = begin; i < end; ++i) {
      const size_t j = i + shift;
      if (j >= target_.size() || source_[i] == 0 || target_[j] == 0) continue;
      n += 1;
      x += source_[i];
      y += target_[j];
      xx += source_[i] * source_[i];
      yy += target_[j] * target_[j];
      xy += source_[i] * target_[j];
    }
    const double x_spread = n * xx - x * x;
    const double y_spread = n * yy - y * y;
    constexpr double kLeastVariation = 0.01;  // Variance over squared mean.
    if (n < 15 || x_spread < kLeastVariation * x * x || y_spread < kLeastVariation * y * y) {
      return std::nullopt;
    }
    return (n * xy - x * y) / std::sqrt(x_spread * y_spread);
  }

  // The shift that fits [begin, end) far better than none, or else 0.
  int BetterShift(size_t begin, size_t end) const {
    const double in_step = Correlation(begin, end, 0).value_or(1);
    if (in_step > 0.6) return 0;
    double best = std::max(0.75, in_step + 0.35);
    int best_shift = 0;
    for (int shift = -kLargestShift; shift <= kLargestShift; ++shift) {
      const double fit = Correlation(begin, end, shift).value_or(0);
      if (fit > best) {
        best = fit;
        best_shift = shift;
      }
    }
    return best_shift;
  }

  // The place in [begin, end) before which no shift, and after which `shift`, fits best.
  size_t ChangePoint(size_t begin, size_t end, int shift) const {
    double source_sum = 0, target_sum = 0;
    for (size_t i = begin; i < end; ++i) {
      source_sum += source_[i];
      target_sum += target_[i];
    }
    const auto misfit = [&](size_t i, size_t j) {
      return std::abs(source_[i] / source_sum - target_[j] / target_sum);
    };
    double gain = 0, best = 0;
    size_t point = begin;
    for (size_t i = begin; i < end; ++i) {
      if (i + shift >= target_.size()) continue;
      gain += misfit(i, i + shift) - misfit(i, i);
      if (gain > best) {
        best = gain;
        point = i + 1;
      }
    }
    return point;
  }

 private:
  std::vector<double> source_;
  std::vector<double> target_;
};

}  // namespace

std::optional<StepFault> FindStepFault(const PairSpool& text) {
  const PairLengths lengths(text);
  const size_t size = text.size();
  for (size_t begin = 0; begin < size; begin += kStepWindow / 2) {
    const size_t end = std::min(size, begin + kStepWindow);
    if (const int shift = lengths.BetterShift(begin, end); shift != 0) {
      return StepFault{lengths.ChangePoint(begin - std::min(begin, 2 * kStepWindow), end, shift),
                       shift};
    }
  }
  for (size_t begin = 0; begin + kUnrelatedWindow / 4 <= size; begin += kUnrelatedWindow) {
    const size_t end = std::min(size, begin + kUnrelatedWindow);
    if (lengths.Correlation(begin, end, 0).value_or(1) < 0.25) return StepFault{begin, 0};
  }
  return std::nullopt;
}

}  // namespace weft
