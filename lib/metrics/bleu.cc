#include "metrics/bleu.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/hash.h"

namespace weft {

double BleuStats::LengthRatio() const {
  return counts[kReferenceLength] > 0 ? counts[kLength] / counts[kReferenceLength] : 0;
}

double BleuStats::BrevityPenalty() const {
  if (counts[kLength] >= counts[kReferenceLength]) return 1;
  return counts[kLength] > 0 ? std::exp(1 - counts[kReferenceLength] / counts[kLength]) : 0;
}

double BleuStats::Bleu() const {
  if (counts[kMatches] <= 0) return 0;
  double product = 1;
  double stand_in = 1;
  for (size_t n = 0; n < kOrder; ++n) {
    if (counts[kTotals + n] <= 0) return 0;
    if (counts[kMatches + n] <= 0) stand_in /= 2;
    product *= (counts[kMatches + n] > 0 ? counts[kMatches + n] : stand_in) / counts[kTotals + n];
  }
  static_assert(kOrder == 4);
  return 100 * BrevityPenalty() * std::sqrt(std::sqrt(product));
}

void BleuReferences::Add(absl::Span<const Symbol> reference) {
  ngrams_.AddReference(reference);
  lengths_.push_back(reference.size());
}

BleuStats BleuReferences::Compare(absl::Span<const Symbol> hypothesis) const {
  BleuStats stats;
  const size_t length = hypothesis.size();
  ngrams_.CountMatches(hypothesis, absl::MakeSpan(stats.counts).subspan(BleuStats::kMatches));
  for (size_t n = 0; n < BleuStats::kOrder; ++n) {
    stats.counts[BleuStats::kTotals + n] = NgramTotal(length, n + 1);
  }
  std::pair<size_t, size_t> closest = {SIZE_MAX, 0};
  for (const size_t other : lengths_) {
    closest = std::min(closest, {std::max(other, length) - std::min(other, length), other});
  }
  stats.counts[BleuStats::kReferenceLength] = closest.second;
  return stats;
}

std::vector<Symbol> WordSymbols(absl::Span<const std::string> words) {
  std::vector<Symbol> symbols;
  symbols.reserve(words.size());
  for (const std::string& word : words) symbols.push_back(HashBytes(word));
  return symbols;
}

}  // namespace weft
