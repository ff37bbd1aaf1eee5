#ifndef WEFT_DECODE_RERANK_H_
#define WEFT_DECODE_RERANK_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "decode/weights.h"

namespace weft {

// Weighs a hypothesis' own features together with newly computed ones. A computed feature
// replaces one of the same name, so scoring a list twice does not count it twice.
class Reranker {
 public:
  // Each of `computed` has one value. Fails, naming the feature, if it has more or fewer weights.
  static absl::StatusOr<Reranker> Create(const Weights& weights,
                                         absl::Span<const std::string> computed);

  // Fails, naming the feature, if one has the wrong number of values or is not finite.
  absl::StatusOr<double> Total(absl::Span<const NamedValues> own,
                               absl::Span<const double> computed) const;

 private:
  Reranker() = default;

  Weights own_weights_;
  std::vector<double> computed_weights_;
};

// Indices, highest total first; ties keep their order.
std::vector<int> RankByTotal(absl::Span<const double> totals);

}  // namespace weft

#endif  // WEFT_DECODE_RERANK_H_
