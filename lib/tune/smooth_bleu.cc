#include "tune/smooth_bleu.h"

#include <algorithm>
#include <cmath>

namespace weft {

SmoothBleu::SmoothBleu(const BleuStats& corpus) {
  constexpr double kAddedCount = 1;
  constexpr double kRatioWidth = 0.01;
  for (size_t n = 0; n < BleuStats::kOrder; ++n) {
    const double matches = corpus.counts[BleuStats::kMatches + n] + kAddedCount;
    const double total = corpus.counts[BleuStats::kTotals + n] + kAddedCount;
    log_bleu += std::log(matches / total) / BleuStats::kOrder;
    gradient.counts[BleuStats::kMatches + n] = 1 / (matches * BleuStats::kOrder);
    gradient.counts[BleuStats::kTotals + n] = -1 / (total * BleuStats::kOrder);
  }
  const double length = corpus.counts[BleuStats::kLength] + kAddedCount;
  const double reference = corpus.counts[BleuStats::kReferenceLength] + kAddedCount;
  const double shortfall = (reference / length - 1) / kRatioWidth;
  log_bleu -= kRatioWidth * (std::max(shortfall, 0.0) + std::log1p(std::exp(-std::abs(shortfall))));
  const double slope = (1 + std::tanh(shortfall / 2)) / 2;
  gradient.counts[BleuStats::kLength] += slope * reference / (length * length);
  gradient.counts[BleuStats::kReferenceLength] = -slope / length;
}

double GainUnit(const BleuStats& corpus) {
  return std::exp(SmoothBleu(corpus).log_bleu) * (corpus.counts[BleuStats::kReferenceLength] + 1);
}

}  // namespace weft
