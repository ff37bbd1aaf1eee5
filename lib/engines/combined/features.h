#ifndef WEFT_ENGINES_COMBINED_FEATURES_H_
#define WEFT_ENGINES_COMBINED_FEATURES_H_

#include <array>
#include <vector>

#include "decode/weights.h"
#include "engines/combined/phrase/phrase_table.h"
#include "engines/combined/search_lms.h"

namespace weft {

inline constexpr int kHintOrder = 4;  // The longest n-gram of a hint that is rewarded.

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
  kJumpFeature,            // The jumps between options are added to it.
  kHintAgreementFeature,   // Source words, times the weight of the hints that translate them so.
  kHintOnlyPhraseFeature,  // Options that the phrase table lacks,
  kHintOnlyWordsFeature,   // their source words,
  kHintUnknownFeature,     // their unknown target words,
  kHintDroppedFeature,     // and their source words that have no target word.
  kOptionFeatures,

  // Those that the search adds.
  kWordLmFeature = kOptionFeatures,
  kClassLmFeature,
  kPairLmFeature,
  kDistortionFeature,
  kAfterPreviousFeatures,
  kBeforeNextFeatures = kAfterPreviousFeatures + kOrientations,

  kFurtherLmFeatures = kBeforeNextFeatures + kOrientations,
  kHintNgramFeatures = kFurtherLmFeatures + kFurtherLms.size(),
  kHintRarityFeature = kHintNgramFeatures + kHintOrder,
  kSearchFeatures

};

using FeatureVector = std::array<double, kSearchFeatures>;

// The forms of the engine, each with weights of its own.
enum class CombinedForm {
  kFull,
  kFast,    // Without the CRFs and rescoring, whose cost does not fall with the beam.
  kHinted,  // With the features of hints.
};

FeatureVector DefaultSearchWeights(CombinedForm form = CombinedForm::kFull,
                                   LmChoice lms = kUsualLms);
FeatureVector ToFeatureVector(const Weights& weights);
// Those that the form has, with those LMs.
std::vector<NamedValues> NameFeatures(const FeatureVector& values, CombinedForm form, LmChoice lms);

// The weighted sum of the LMs that are not usual.
float WeighFurtherLms(const FeatureVector& weights, const FurtherScores& scores);

// How much a nat of the main models counts: a unit for differences of scores, at any scale of the
// weights.
float ScoreUnit(const FeatureVector& weights);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_FEATURES_H_
