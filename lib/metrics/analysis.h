#ifndef WEFT_METRICS_ANALYSIS_H_
#define WEFT_METRICS_ANALYSIS_H_

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "metrics/metric.h"

namespace weft {

enum class Oracle { kBest, kWorst };

// Chooses a hypothesis from each list, none of them empty, for the best or worst corpus score. The
// score is not a sum over sentences, so the search ends where no single change helps.
std::vector<size_t> ChooseOracle(const Metric& metric,
                                 absl::Span<const std::vector<MetricStats>> lists, Oracle oracle);

struct RandomizationOptions {
  int trials = 10'000;
  int threads = 1;
  uint64_t seed = 1;
};

// Approximate randomisation: the chance of a difference in score at least as large as that between
// `a` and `b`, either way, if each sentence's two outputs were swapped at random.
double RandomizationPValue(const Metric& metric, absl::Span<const MetricStats> a,
                           absl::Span<const MetricStats> b, const RandomizationOptions& options);

}  // namespace weft

#endif  // WEFT_METRICS_ANALYSIS_H_
