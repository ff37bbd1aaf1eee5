#ifndef WEFT_ENGINES_COMBINED_FEATURES_H_
#define WEFT_ENGINES_COMBINED_FEATURES_H_

#include <array>
#include <vector>

#include "decode/weights.h"
#include "engines/combined/phrase/phrase_table.h"

namespace weft {

// The combined engine's features, as places in one dense vector. features.cc names them.
enum SearchFeature : int {
  // Those that a translation option has whatever comes before it.
  kPhraseFeatures = 0,
  kRarePairFeatures = kPhraseFeatures + kPhraseScores,  // Seen never alone, once, twice.
  kUnlinkedSourceFeature = kRarePairFeatures + 3,
  kUnlinkedTargetFeature,
  kWordPenaltyFeature,
  kPhrasePenaltyFeature,
  kCopiedFeature,
  kGuessedFeature,
  kUnseenLabelFeature,
  kCrfClassesFeature,
  kCrfWordsFeature,
  kClassifierFeature,
  kJumpFeature,  // The jumps between options are added to it.
  kOptionFeatures,

  // Those that the search adds.
  kWordLmFeature = kOptionFeatures,
  kClassLmFeature,
  kPairLmFeature,
  kDistortionFeature,
  kAfterPreviousFeatures,
  kBeforeNextFeatures = kAfterPreviousFeatures + kOrientations,

  kSearchFeatures = kBeforeNextFeatures + kOrientations
};

using FeatureVector = std::array<double, kSearchFeatures>;

FeatureVector DefaultSearchWeights();
FeatureVector ToFeatureVector(const Weights& weights);
std::vector<NamedValues> NameFeatures(const FeatureVector& values);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_FEATURES_H_
