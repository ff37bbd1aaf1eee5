#ifndef WEFT_ENGINES_CRF_CRF_ENGINE_H_
#define WEFT_ENGINES_CRF_CRF_ENGINE_H_

#include <memory>

#include "decode/engine.h"

namespace weft {

class CrfModel;
class NgramModel;
class WordLm;

// The `crf` engine: the hidden CRF's pruned lattice is composed with the class LM, the word CRF
// spells out its best class sequences, and the word LM helps to choose among them. `class_lm` is
// over the model's target classes, and `target_words` is the vocabulary that they partition.
std::shared_ptr<const Engine> MakeCrfEngine(std::shared_ptr<const CrfModel> model,
                                            Vocabulary target_words, const NgramModel& class_lm,
                                            const WordLm& word_lm);

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_CRF_ENGINE_H_
