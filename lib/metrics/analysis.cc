#include "metrics/analysis.h"

#include <atomic>
#include <cmath>

#include "base/parallel/threads.h"
#include "base/random.h"

namespace weft {
namespace {

// Scores closer than this differ only by rounding.
constexpr double kScoreTolerance = 1e-10;

}  // namespace

std::vector<size_t> ChooseOracle(const Metric& metric,
                                 absl::Span<const std::vector<MetricStats>> lists, Oracle oracle) {
  const double sign = metric.HigherIsBetter() == (oracle == Oracle::kBest) ? 1 : -1;
  std::vector<size_t> chosen(lists.size());
  MetricStats corpus;
  MetricStats trial;
  for (const std::vector<MetricStats>& list : lists) AddStats(list.front(), 1, corpus);
  for (bool changed = true; changed;) {
    changed = false;
    for (size_t s = 0; s < lists.size(); ++s) {
      double best = sign * metric.Score(corpus);
      AddStats(lists[s][chosen[s]], -1, corpus);
      for (size_t h = 0; h < lists[s].size(); ++h) {
        trial = corpus;
        AddStats(lists[s][h], 1, trial);
        if (const double score = sign * metric.Score(trial); score > best + kScoreTolerance) {
          best = score;
          chosen[s] = h;
          changed = true;
        }
      }
      AddStats(lists[s][chosen[s]], 1, corpus);
    }
  }
  return chosen;
}

double RandomizationPValue(const Metric& metric, absl::Span<const MetricStats> a,
                           absl::Span<const MetricStats> b, const RandomizationOptions& options) {
  const MetricStats sum_a = SumOfStats(a);
  const MetricStats sum_b = SumOfStats(b);
  const double observed = std::abs(metric.Score(sum_a) - metric.Score(sum_b));
  std::vector<MetricStats> swaps;  // What `a` gains by each swap that changes anything.
  for (size_t s = 0; s < a.size(); ++s) {
    if (a[s] != b[s]) AddStats(a[s], -1, swaps.emplace_back(b[s]));
  }
  std::atomic<int> as_large = 0;
  ParallelFor(options.trials, options.threads, [&](size_t trial, int /*worker*/) {
    Random random(HashCombine(options.seed, trial));
    MetricStats moved(sum_a.size());
    for (const MetricStats& swap : swaps)
      AddStats(swap, static_cast<double>(random.Below(2)), moved);
    MetricStats left = sum_a;
    MetricStats right = sum_b;
    AddStats(moved, 1, left);
    AddStats(moved, -1, right);
    if (std::abs(metric.Score(left) - metric.Score(right)) >= observed - kScoreTolerance)
      ++as_large;
  });
  return (as_large + 1.0) / (options.trials + 1.0);
}

}  // namespace weft
