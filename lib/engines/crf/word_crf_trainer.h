#ifndef WEFT_ENGINES_CRF_WORD_CRF_TRAINER_H_
#define WEFT_ENGINES_CRF_WORD_CRF_TRAINER_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engines/crf/hidden_crf.h"
#include "engines/crf/hidden_crf_trainer.h"
#include "engines/crf/weight_trainer.h"
#include "engines/crf/word_crf.h"

namespace weft {

// The log likelihood of a sentence's words given their classes. Holds scratch space.
class WordCrfLikelihood {
 public:
  // `features` has a row for each target word: that of the source word where it begins.
  double Compute(const WordCrf& model, const FeatureId* features, WordSpan target, Dropout dropout,
                 SentenceGradient& gradient);

 private:
  AlignedFloats distributions_;
  std::vector<ChainLink> links_;
  std::vector<uint32_t> places_;
  std::vector<float*> word_values_;
  std::vector<float*> bigram_values_;
  WordChain chain_;
};

// Learns from the best alignments of `hidden`.
absl::StatusOr<WordCrf> TrainWordCrf(const std::string& name, const CrfData& data,
                                     const HiddenCrf& hidden, const TrainingRun& run);

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_WORD_CRF_TRAINER_H_
