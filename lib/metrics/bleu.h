#ifndef WEFT_METRICS_BLEU_H_
#define WEFT_METRICS_BLEU_H_

#include <array>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "metrics/ngram_counts.h"

namespace weft {

// What BLEU is computed from. Those of a corpus are the sum of its sentences'.
struct BleuStats {
  static constexpr size_t kOrder = 4;
  // Positions in `counts`. Matches and totals are by n-gram order.
  static constexpr size_t kMatches = 0;
  static constexpr size_t kTotals = kOrder;
  static constexpr size_t kLength = kTotals;
  static constexpr size_t kReferenceLength = 2 * kOrder;
  static constexpr size_t kSize = kReferenceLength + 1;

  void Add(const BleuStats& other, double times = 1) {
    for (size_t i = 0; i < kSize; ++i) counts[i] += times * other.counts[i];
  }

  // Output length over reference length.
  double LengthRatio() const;
  double BrevityPenalty() const;

  // From 0 to 100, with sacreBLEU's default smoothing of orders that have no match.
  double Bleu() const;

  std::array<double, kSize> counts = {};
};

// The references of one sentence. Thread-safe once they are added.
class BleuReferences {
 public:
  void Add(absl::Span<const Symbol> reference);

  // The reference length is the closest one; of two as close, the shorter.
  BleuStats Compare(absl::Span<const Symbol> hypothesis) const;

 private:
  NgramCounts ngrams_{BleuStats::kOrder};
  std::vector<size_t> lengths_;
};

std::vector<Symbol> WordSymbols(absl::Span<const std::string> words);

}  // namespace weft

#endif  // WEFT_METRICS_BLEU_H_
