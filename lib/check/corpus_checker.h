#ifndef WEFT_CHECK_CORPUS_CHECKER_H_
#define WEFT_CHECK_CORPUS_CHECKER_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "check/text_checker.h"
#include "text/pair_spool.h"
#include "text/text_processor.h"

namespace weft {

// Checks the pairs of a noisy corpus by what it learns from that corpus alone. No pair is judged
// by a model that was trained on it. Immutable and thread-safe.
class CorpusChecker {
 public:
  // FAILED_PRECONDITION if there are too few pairs to learn from.
  static absl::StatusOr<CorpusChecker> Learn(const PairSpool& pairs, const TextSettings& settings,
                                             uint64_t seed, int threads);

  // RESOURCE_EXHAUSTED for a pair with a sentence of more than `most_tokens`.
  absl::StatusOr<Verdict> Check(const TextPair& pair, size_t most_tokens) const;

 private:
  TextProcessor text_;
  std::vector<TextChecker> folds_;  // Each was trained without the pairs that it judges.
};

}  // namespace weft

#endif  // WEFT_CHECK_CORPUS_CHECKER_H_
