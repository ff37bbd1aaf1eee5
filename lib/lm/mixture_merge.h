#ifndef WEFT_LM_MIXTURE_MERGE_H_
#define WEFT_LM_MIXTURE_MERGE_H_

#include "absl/status/statusor.h"
#include "lm/mixture_lm.h"
#include "lm/word_lm.h"

namespace weft {

// Fails unless every LM in `mixture` is a word LM, or a mixture of such.
absl::Status CheckMergeable(const MixtureLm& mixture);

// One backoff model with the n-grams of all the mixed LMs, as SRILM's `ngram -mix-lm -write-lm`
// makes it. Each has exactly the mixture's probability. The backoffs make every distribution sum to
// 1, so an n-gram that no LM lists comes only close to it.
absl::StatusOr<WordLm> MergeMixture(const MixtureLm& mixture, int threads);

}  // namespace weft

#endif  // WEFT_LM_MIXTURE_MERGE_H_
