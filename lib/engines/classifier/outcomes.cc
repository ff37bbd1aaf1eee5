#include "engines/classifier/outcomes.h"

#include <cmath>

#include "learn/softmax.h"

namespace weft {
namespace {

// A label seen once is an outcome only for a word with few labels.
constexpr size_t kOutcomesSeenOnce = 16;

}  // namespace

Outcomes::Outcomes(const Bilanguage& bilanguage, size_t limit)
    : bilanguage_(bilanguage),
      counts_(bilanguage.source_count()),
      log_shares_(bilanguage.pair_count()),
      log_priors_(bilanguage.pair_count()),
      prior_log_odds_(bilanguage.pair_count()) {
  std::vector<double> totals;
  for (WordId word = 0; word < counts_.size(); ++word) {
    const PairRange pairs = bilanguage.PairsOf(word);
    size_t count = std::min({pairs.size(), limit, kOutcomesSeenOnce});
    while (count < std::min(pairs.size(), limit) &&
           bilanguage.CountOf(pairs.begin + count - 1) > 1) {
      ++count;
    }
    counts_[word] = count;

    totals.assign(count, 0);
    double total = 0;
    for (PairId pair = pairs.begin; pair < pairs.end; ++pair) {
      totals[Of(pair)] += bilanguage.CountOf(pair);
      total += bilanguage.CountOf(pair);
    }
    for (PairId pair = pairs.begin; pair < pairs.end; ++pair) {
      log_shares_[pair] = static_cast<float>(std::log(bilanguage.CountOf(pair) / totals[Of(pair)]));
    }
    for (size_t k = 0; k < count; ++k) {
      log_priors_[pairs.begin + k] = static_cast<float>(std::log(totals[k] / total));
      prior_log_odds_[pairs.begin + k] =
          static_cast<float>(std::log(totals[k] / std::max(total - totals[k], 1.0)));
    }
  }
}

void NormalizeLogOdds(absl::Span<float> scores) {
  constexpr float kLowestLogOdds = -60;
  float total = 0;
  for (float& score : scores) {
    score = 1 / (1 + std::exp(-std::max(score, kLowestLogOdds)));
    total += score;
  }
  for (float& score : scores) score = std::log(score / total);
}

void SoftmaxToLogOdds(absl::Span<float> scores) {
  constexpr float kLeast = 1e-6F;
  const float total = ExpBelowBest(scores);
  for (float& score : scores) score = std::log((score + kLeast) / (total - score + kLeast));
}

}  // namespace weft
