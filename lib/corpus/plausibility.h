#ifndef WEFT_CORPUS_PLAUSIBILITY_H_
#define WEFT_CORPUS_PLAUSIBILITY_H_

#include "absl/status/status.h"
#include "text/pair_spool.h"
#include "text/text_processor.h"

namespace weft {

// Fails, with an example, if the pairs are plainly not text and its translation: a side holds no
// words or only a few labels, or both sides are the same. Tokenised text may be anything, as a
// tagger's is.
absl::Status CheckIsParallelText(const PairSpool& text, const TextSettings& settings);

}  // namespace weft

#endif  // WEFT_CORPUS_PLAUSIBILITY_H_
