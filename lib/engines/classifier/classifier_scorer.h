#ifndef WEFT_ENGINES_CLASSIFIER_CLASSIFIER_SCORER_H_
#define WEFT_ENGINES_CLASSIFIER_CLASSIFIER_SCORER_H_

#include <memory>
#include <utility>
#include <vector>

#include "decode/pair_aligner.h"
#include "decode/scorer.h"
#include "engines/classifier/label_classifier.h"

namespace weft {

// The log probability of the labels that a hypothesis gives its source words. A label that was
// never seen with its word counts as LabelDistribution::kFloor.
class ClassifierScorer : public Scorer {
 public:
  // `link` serves hypotheses that come without links.
  ClassifierScorer(FeatureInfo feature, std::shared_ptr<const LabelClassifier> classifier,
                   PairAligner link)
      : feature_(std::move(feature)), classifier_(std::move(classifier)), link_(std::move(link)) {}

  std::vector<FeatureInfo> Features() const override { return {feature_}; }

  absl::StatusOr<std::vector<FeatureColumn>> Score(const HypothesisList& list,
                                                   absl::Span<const int> wanted,
                                                   const StopToken& stop) const override;

 private:
  FeatureInfo feature_;
  std::shared_ptr<const LabelClassifier> classifier_;
  PairAligner link_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_CLASSIFIER_SCORER_H_
