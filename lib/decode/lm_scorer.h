#ifndef WEFT_DECODE_LM_SCORER_H_
#define WEFT_DECODE_LM_SCORER_H_

#include <memory>

#include "decode/scorer.h"
#include "lm/language_model.h"

namespace weft {

// One feature: the natural log of each hypothesis' probability as a whole sentence. The hypotheses'
// ids are those of `target_words`.
std::shared_ptr<const Scorer> MakeLmScorer(FeatureInfo feature,
                                           std::shared_ptr<const LanguageModel> lm,
                                           const Vocabulary& target_words);

}  // namespace weft

#endif  // WEFT_DECODE_LM_SCORER_H_
