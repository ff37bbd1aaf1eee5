#ifndef WEFT_ENGINES_FST_PAIR_SCORER_H_
#define WEFT_ENGINES_FST_PAIR_SCORER_H_

#include <memory>

#include "decode/pair_aligner.h"
#include "decode/scorer.h"

namespace weft {

class Bilanguage;
class NgramModel;

// Scores a hypothesis by `ngrams`, a model of pairs in target order. It follows the hypothesis' own
// links, and asks `align` if there are none.
std::shared_ptr<const Scorer> MakePairScorer(std::shared_ptr<const Bilanguage> bilanguage,
                                             std::shared_ptr<const NgramModel> ngrams,
                                             PairAligner align);

}  // namespace weft

#endif  // WEFT_ENGINES_FST_PAIR_SCORER_H_
