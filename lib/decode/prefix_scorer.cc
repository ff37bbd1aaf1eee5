#include "decode/prefix_scorer.h"

#include "base/status.h"

namespace weft {

absl::StatusOr<std::vector<double>> ScoreWhole(
    absl::FunctionRef<std::unique_ptr<PrefixScorer>()> start,
    absl::Span<const Hypothesis> hypotheses, const StopToken& stop) {
  constexpr size_t kWordsAtOnce = 4096;
  std::vector<double> scores;
  std::vector<PrefixScorer::Query> queries;
  while (scores.size() < hypotheses.size()) {
    queries.clear();
    for (size_t i = scores.size(), words = 0; i < hypotheses.size() && words < kWordsAtOnce; ++i) {
      const Sentence& target = hypotheses[i].target;
      queries.push_back({target.ids, target.tokens, /*ends=*/true});
      words += target.size() + 1;
    }
    WEFT_RETURN_IF_ERROR(start()->Extend(absl::MakeSpan(queries), stop));
    for (const PrefixScorer::Query& query : queries) scores.push_back(query.score);
  }
  return scores;
}

}  // namespace weft
