// The softmax of a few scores, exactly. kernels.h has a faster one for long rows.

#ifndef WEFT_LEARN_SOFTMAX_H_
#define WEFT_LEARN_SOFTMAX_H_

#include <algorithm>
#include <cmath>

#include "absl/types/span.h"

namespace weft {

// Each score becomes exp(score - the best score), or 0 if it lies over `range` below the best.
// Returns their sum.
inline float ExpBelowBest(absl::Span<float> scores, float range = INFINITY) {
  const float best = *std::max_element(scores.begin(), scores.end());
  float total = 0;
  for (float& score : scores) total += score = best - score > range ? 0 : std::exp(score - best);
  return total;
}

// Scores become natural log probabilities.
inline void LogSoftmax(absl::Span<float> scores) {
  if (scores.empty()) return;
  const float best = *std::max_element(scores.begin(), scores.end());
  float total = 0;
  for (const float score : scores) total += std::exp(score - best);
  const float log_total = best + std::log(total);
  for (float& score : scores) score -= log_total;
}

}  // namespace weft

#endif  // WEFT_LEARN_SOFTMAX_H_
