#ifndef WEFT_ENGINES_CRF_CRF_SCORER_H_
#define WEFT_ENGINES_CRF_CRF_SCORER_H_

#include <memory>

#include "decode/pair_aligner.h"
#include "decode/scorer.h"

namespace weft {

class CrfModel;

// What the hidden CRF adds for each word beyond twice the length of the other side. The words
// before it are scored as usual, and the hypothesis is flagged as unreachable.
inline constexpr double kCrfSurplusWordScore = -5;

// The features CrfSum, CrfMax, CrfLogProb and CrfWords, and those of the models that were trained
// besides: CrfBigrams, CrfReordered and its kin, and CrfReverse.
std::shared_ptr<const Scorer> MakeCrfScorer(std::shared_ptr<const CrfModel> model,
                                            PairAligner align);

// The log probability of a translation's classes over all alignments, with the source reordered if
// that CRF was trained; and that of the source given the translation, if that one was.
RerankScorer MakeCrfReranker(std::shared_ptr<const CrfModel> model, PairAligner align);

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_CRF_SCORER_H_
