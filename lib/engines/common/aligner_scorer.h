#ifndef WEFT_ENGINES_COMMON_ALIGNER_SCORER_H_
#define WEFT_ENGINES_COMMON_ALIGNER_SCORER_H_

#include <memory>

#include "align/word_aligner.h"
#include "decode/pair_aligner.h"
#include "decode/scorer.h"

namespace weft {

// LexicalForward and LexicalBackward, the IBM Model 1 log probabilities of either side given the
// other, and LexicalMatch, which can be compared between pairs.
std::shared_ptr<const Scorer> MakeLexicalScorer(WordAligner aligner);

// For the scorers that need links.
PairAligner AsPairAligner(WordAligner aligner);

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_ALIGNER_SCORER_H_
