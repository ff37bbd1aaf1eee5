#ifndef WEFT_MODEL_LIST_SCORER_H_
#define WEFT_MODEL_LIST_SCORER_H_

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "decode/rerank.h"
#include "decode/rescorer.h"
#include "model/model.h"

namespace weft {

// Scores any number of n-best lists with one set of options, which it checks and resolves once.
// Immutable and thread-safe. The model must outlive it.
class ListScorer {
 public:
  // Fails with what would fail every list: NOT_FOUND for an unknown feature, and INVALID_ARGUMENT
  // for a bad weight.
  static absl::StatusOr<ListScorer> Create(const Model& model, const ScoreOptions& options);

  absl::StatusOr<ScoredList> Score(absl::string_view source,
                                   std::vector<Candidate> candidates) const;

 private:
  ListScorer() = default;

  const LoadedParts* loaded_ = nullptr;
  const Vocabulary* lm_words_ = nullptr;  // Set if the model is an LM alone.
  CallOptions call_;
  Rescorer rescorer_;
  std::optional<Reranker> reranker_;  // Set if the options give weights.
};

}  // namespace weft

#endif  // WEFT_MODEL_LIST_SCORER_H_
