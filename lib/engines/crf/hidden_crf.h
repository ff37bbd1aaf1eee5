#ifndef WEFT_ENGINES_CRF_HIDDEN_CRF_H_
#define WEFT_ENGINES_CRF_HIDDEN_CRF_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "context/context_features.h"
#include "decode/sentence.h"
#include "engines/crf/class_scores.h"
#include "engines/crf/crf_weights.h"

namespace weft {

// The hidden CRF from source words to target classes. A word's features always come from the
// sentence as written, so its scores serve every order in which the words may be read.
// Immutable, mappable, thread-safe and cheap to copy.
struct HiddenCrf {
  static absl::StatusOr<HiddenCrf> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  // A row for each word.
  ClassScores Scores(const Sentence& source) const;

  // Adds the row of a word whose features have these slices.
  void AddRow(absl::Span<const CrfWeights::Slice> slices, float scale, ClassScores& scores) const;

  // 0 in a model without bigrams.
  float Bigram(ClassId previous, ClassId next) const {
    return bigrams.empty() ? 0 : bigrams[previous * classes + next];
  }

  // The bigram features of a whole sentence, which are the same under every alignment.
  double BigramScore(absl::Span<const ClassId> target) const;

  size_t classes = 0;
  ContextFeatures context;
  Array<float> prior;  // The scores of a word without features; kLastRole has log p(class).
  CrfWeights weights;
  Array<float> bigrams;
  // Tells the rows of this model from any other's in a cache. 0 while its weights may change.
  uint64_t serial = 0;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_HIDDEN_CRF_H_
