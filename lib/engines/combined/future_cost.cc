#include "engines/combined/future_cost.h"

#include <algorithm>
#include <cmath>

namespace weft {

FutureCost::FutureCost(const TranslationOptions& options, const JumpTable& jumps,
                       int distortion_limit)
    : size_(options.size()),
      width_(distortion_limit + 1),
      to_end_(size_ + 1, -INFINITY),
      inner_((size_ + 1) * width_, -INFINITY),
      returns_(size_) {
  std::vector<float> best_entry(size_);
  for (int to = 0; to < size_; ++to) {
    float from_left = -INFINITY;
    float from_right = jumps(std::min(size_ - 1, to + 1), to);
    for (int distance = 1; distance <= jumps.reach(); ++distance) {
      if (to - distance >= -1) from_left = std::max(from_left, jumps(to - distance, to));
      if (to + distance < size_) from_right = std::max(from_right, jumps(to + distance, to));
    }
    best_entry[to] = std::max(from_left, from_right);
    returns_[to] = from_right - best_entry[to];
  }

  to_end_[size_] = inner_[size_ * width_] = 0;
  for (int begin = size_ - 1; begin >= 0; --begin) {
    float* row = &inner_[begin * width_];
    row[0] = 0;
    for (const TranslationOptions::Span& span : options.From(begin)) {
      float best = -INFINITY;
      for (const TranslationOption& option : span.options) {
        best = std::max(best, option.bound + best_entry[option.first]);
      }
      to_end_[begin] = std::max(to_end_[begin], best + to_end_[span.end]);
      const int length = span.end - begin;
      for (int rest = 0; length + rest < width_; ++rest) {
        row[length + rest] = std::max(row[length + rest], best + inner_[span.end * width_ + rest]);
      }
    }
  }
}

}  // namespace weft
