#ifndef WEFT_ENGINES_CRF_HIDDEN_CRF_TRAINER_H_
#define WEFT_ENGINES_CRF_HIDDEN_CRF_TRAINER_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "engines/crf/alignment_band.h"
#include "engines/crf/alignment_sum.h"
#include "engines/crf/hidden_crf.h"
#include "engines/crf/weight_trainer.h"
#include "text/alignment.h"

namespace weft {

// Sentence pairs in one direction of translation.
struct LinkedPairs {
  const Sentences& source;
  const Sentences& target;
  CorpusLinks links;
};

// What both CRFs of one direction learn from.
struct CrfData {
  const Corpus& source;
  const ClassMap& source_classes;
  const ClassMap& target_classes;
  LinkedPairs training;  // Its source is `source`.
  LinkedPairs held_out;
  bool reordered = false;  // Whether the source is read in the order of the links.

  // False if the target is too long for the hidden CRF, or the source empty.
  bool SetBand(const LinkedPairs& pairs, size_t i, AlignmentBand& band) const;
};

// A more frequent word has learnt all that its spelling could tell.
inline constexpr int kMostSpelledCount = 100;

// The log likelihood of one pair without bigrams, and its gradient. Holds scratch space.
class HiddenCrfLikelihood {
 public:
  explicit HiddenCrfLikelihood(size_t classes) : scores_(classes) {}

  // `features` has a row for each source word. Sets the events of `gradient`, but not its values.
  double Compute(const HiddenCrf& model, const FeatureId* features, const AlignmentBand& band,
                 absl::Span<const ClassId> target, Dropout dropout, SentenceGradient& gradient);

  // After Compute(), in this order: the values become the negated posteriors, then the gradient.
  void SubtractExpected(const AlignmentBand& band, SentenceGradient& gradient);
  void AddObserved(const AlignmentBand& band, absl::Span<const ClassId> target,
                   SentenceGradient& gradient);

  const ClassScores& scores() const { return scores_; }

 private:
  ClassScores scores_;
  Normalizer normalizer_;
  AlignmentSum alignments_;
  std::vector<Label> labels_;
};

// The links choose which pairs of rare feature and class get a weight. The alignment itself stays
// hidden, within the band if the source is reordered.
absl::StatusOr<HiddenCrf> TrainHiddenCrf(const std::string& name, const CrfData& data,
                                         const TrainingRun& run);

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_HIDDEN_CRF_TRAINER_H_
