#ifndef WEFT_ENGINES_COMBINED_FEATURES_H_
#define WEFT_ENGINES_COMBINED_FEATURES_H_

#include <array>
#include <vector>

#include "decode/weights.h"
#include "engines/combined/lessons/ngrams.h"
#include "engines/combined/phrase/phrase_pair.h"
#include "engines/combined/search_lms.h"

namespace weft {

struct SearchModels;

inline constexpr int kHintOrder = 4;  // The longest n-gram of a hint that is rewarded.

// The combined engine's features, as places in one dense vector. features.cc names them.
enum SearchFeature : int {
  // Those that a translation option has whatever comes before it.
  kPhraseFeatures = 0,
  // Three indicators: the pair was seen only inside longer pairs, once, or twice.
  kRarePairFeatures = kPhraseFeatures + kPhraseScores,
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
  kJumpFeature,            // The jumps inside an option. The search adds those between options.
  kHintAgreementFeature,   // Source words, times the weight of the hints that translate them so.
  kHintOnlyPhraseFeature,  // Options that the phrase table lacks,
  kHintOnlyWordsFeature,   // their source words,
  kHintUnknownFeature,     // their unknown target words,
  kHintDroppedFeature,     // and their source words that have no target word.
  // Of a pair that the corrections have: see lessons/sentence_lessons.h.
  kTaughtLengthFeature,       // Its source words,
  kTaughtUnlinkedFeature,     // its words without a link,
  kTaughtProbabilityFeature,  // its two log probabilities among the corrections,
  kTaughtLiftFeature,         // and how far those are above the phrase table's.
  kTaughtOnlyFeature,         // Pairs that the table lacks,
  kTaughtOnlyLengthFeature,   // their source words,
  kTaughtNewWordsFeature,     // and their target words that the corpus lacks.
  // Of any option, for each source word that the corrections have.
  kTaughtGainFeature,         // The log of how much likelier they make its translation,
  kTaughtContentGainFeature,  // the same as far as the word carries meaning,
  kTaughtFormFeature,         // and the same for another form of their commonest translation.
  kTaughtTermFeature,         // Negative if they have a term for it that the option lacks.
  // The next seven are minus what meaning.h counts.
  kDroppedContentFeature,
  kInventedContentFeature,
  kUntranslatedFeature,
  kShortfallFeature,
  kAddedNegationFeature,
  kStrayParticleFeature,
  kMovedNegationFeature,
  kOptionFeatures,

  // Those that the search adds.
  kLostNegationFeature = kOptionFeatures,  // -1 if the source has a negation and the target none.
  kWordLmFeature,
  kClassLmFeature,
  kPairLmFeature,
  kDistortionFeature,
  kAfterPreviousFeatures,
  kBeforeNextFeatures = kAfterPreviousFeatures + kOrientations,

  kFurtherLmFeatures = kBeforeNextFeatures + kOrientations,
  kHintNgramFeatures = kFurtherLmFeatures + kFurtherLms.size(),
  kHintRarityFeature = kHintNgramFeatures + kHintOrder,
  kTaughtNgramFeatures,
  kSearchFeatures = kTaughtNgramFeatures + std::tuple_size_v<TaughtNgrams::Values>
};

static_assert(kLostNegationFeature == kMovedNegationFeature + 1, "they are one named feature");

using FeatureVector = std::array<double, kSearchFeatures>;

// The name of kCrfClassesFeature and kCrfWordsFeature.
inline constexpr char kCrfFeatureName[] = "Crf0";

// The weights of a search with these models before it is tuned, with or without those of hints.
Weights DefaultSearchWeights(const SearchModels& models, bool with_hints = false);

// Whether this feature is one that only a model with corrections has.
bool IsLessonFeature(absl::string_view name);

// The features without those, for a confidence that was fitted without corrections. Their gains go
// to the LMs and the classifier, which would have had them if they had learnt the corrections.
std::vector<NamedValues> FoldLessonFeatures(std::vector<NamedValues> features);

// A feature that `weights` does not name gets 0.
FeatureVector ToFeatureVector(const Weights& weights);

// The values of the features that `weights` names.
std::vector<NamedValues> NameFeatures(const FeatureVector& values, const Weights& weights);

// The weighted sum of the scores of kFurtherLms.
float WeighFurtherLms(const FeatureVector& weights, const FurtherScores& scores);

// How much a nat of the main models counts: a unit for differences of scores, at any scale of the
// weights.
float ScoreUnit(const FeatureVector& weights);

// A feature that the search does not count itself: see model/hint_judge.h.
inline constexpr char kHintTrustName[] = "HintTrust0";
// The default weights of the features that reward agreement with the hints.
const std::vector<NamedValues>& UsualHintRewards();

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_FEATURES_H_
