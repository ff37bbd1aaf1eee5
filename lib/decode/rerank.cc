#include "decode/rerank.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "base/status.h"

namespace weft {

absl::StatusOr<Reranker> Reranker::Create(const Weights& weights,
                                          absl::Span<const std::string> computed) {
  Reranker reranker;
  for (const std::string& name : computed) {
    WEFT_ASSIGN_OR_RETURN(const double weight, weights.Total({NamedValues{name, {1}}}));
    reranker.computed_weights_.push_back(weight);
  }
  for (const NamedValues& entry : weights.entries()) {
    if (std::find(computed.begin(), computed.end(), entry.name) == computed.end()) {
      reranker.own_weights_.Set(entry.name, entry.values);
    }
  }
  return reranker;
}

absl::StatusOr<double> Reranker::Total(absl::Span<const NamedValues> own,
                                       absl::Span<const double> computed) const {
  WEFT_ASSIGN_OR_RETURN(double total, own_weights_.Total(own));
  total = std::inner_product(computed.begin(), computed.end(), computed_weights_.begin(), total);
  if (std::isfinite(total)) return total;
  for (const NamedValues& feature : own) {
    if (std::isfinite(own_weights_.Total({feature}).value_or(0))) continue;
    return absl::InvalidArgumentError(
        absl::StrCat("feature ", Quote(feature.name), " is not a finite number"));
  }
  return absl::InvalidArgumentError("the weighted total is not a finite number");
}

std::vector<int> RankByTotal(absl::Span<const double> totals) {
  std::vector<int> ranking(totals.size());
  std::iota(ranking.begin(), ranking.end(), 0);
  std::stable_sort(ranking.begin(), ranking.end(),
                   [&](int a, int b) { return totals[a] > totals[b]; });
  return ranking;
}

}  // namespace weft
