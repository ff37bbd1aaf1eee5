#include "engines/combined/features.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "absl/strings/match.h"
#include "engines/combined/search_models.h"

namespace weft {
namespace {

struct FeatureGroup {
  const char* name;
  int first;
  std::vector<double> default_weights;
  std::optional<LmForm> lm = {};
};

// The names follow Moses', so that they differ from those that ScoreNBest adds to a list.
const std::vector<FeatureGroup>& FeatureGroups() {
  static const auto* const groups = new std::vector<FeatureGroup>{
      {"TranslationModel0", kPhraseFeatures, {0.14, 0.1, 0.05, 0.02, 0.05, 0, 0.01, 0}},
      {"RarePair0", kRarePairFeatures, {-0.2, -0.15, -0.15}},
      {"Unlinked0", kUnlinkedSourceFeature, {0.1, 0.1}},
      {"WordPenalty0", kWordPenaltyFeature, {-0.65}},
      {"PhrasePenalty0", kPhrasePenaltyFeature, {0.1}},
      {"UnknownWord0", kCopiedFeature, {-1, -0.3}},
      {"UnseenLabel0", kUnseenLabelFeature, {1.2}},
      {kCrfFeatureName, kCrfClassesFeature, {0.18, 0.07}},
      {"Classifier0", kClassifierFeature, {0.17}},
      {"Jump0", kJumpFeature, {0.3}},
      {"LM0", kWordLmFeature, {0.2}, LmForm::kWord},
      {"ClassLM0", kClassLmFeature, {0.14}, LmForm::kFullibm},
      {"StreamLM0", kFurtherLmFeatures, {0.1}, LmForm::kStream},
      {"ClassBasedLM0", kFurtherLmFeatures + 1, {0.1}, LmForm::kClass},
      {"MixtureLM0", kFurtherLmFeatures + 2, {0.3}, LmForm::kMixture},
      {"PairLM0", kPairLmFeature, {0.05}},
      {"Distortion0", kDistortionFeature, {0}},
      {"LexicalReordering0", kAfterPreviousFeatures, std::vector<double>(2 * kOrientations, 0.1)},
      {"Content0", kDroppedContentFeature, {0.4, 0.1, 0.3, 0.15}},
      {"Negation0", kAddedNegationFeature, {6, 3, 0.6, 6}},
      {"HintPhrases0", kHintAgreementFeature, {0.1, -0.05, -0.05, 0.5, -0.3}},
      {"HintNgrams0", kHintNgramFeatures, {-0.05, 0.3, 0.25, 0.25, 0.06}},
      {"TaughtPhrases0", kTaughtLengthFeature, {0.56, 0.37, 0.14, 0.4, 0.27, 0.06, -0.9}},
      {"TaughtWords0", kTaughtGainFeature, {0.2, 0.11, 0.07, 1.4}},
      {"TaughtNgrams0", kTaughtNgramFeatures, {0.25, 0.47, 0.42, 0.68, 0.83, 1.5}},
  };
  return *groups;
}

}  // namespace

Weights DefaultSearchWeights(const SearchModels& models, bool with_hints) {
  const LmChoice lms = models.lms.choice();
  Weights weights;
  for (const FeatureGroup& group : FeatureGroups()) {
    const bool of_hints = group.first == kHintAgreementFeature || group.first == kHintNgramFeatures;
    if ((group.lm && !lms[static_cast<size_t>(*group.lm)]) || (of_hints && !with_hints)) continue;
    const bool of_meaning =
        group.first == kDroppedContentFeature || group.first == kAddedNegationFeature;
    if (of_meaning && models.profiles == nullptr) continue;
    if (IsLessonFeature(group.name) && models.lessons == nullptr) continue;
    weights.Set(group.name, group.default_weights);
  }
  if (with_hints && models.profiles != nullptr) weights.Set(kHintTrustName, {1});
  return weights;
}

bool IsLessonFeature(absl::string_view name) { return absl::StartsWith(name, "Taught"); }

std::vector<NamedValues> FoldLessonFeatures(std::vector<NamedValues> features) {
  const NamedValues* words = FindNamedValues(features, "TaughtWords0");
  const NamedValues* ngrams = FindNamedValues(features, "TaughtNgrams0");
  if (words == nullptr || ngrams == nullptr) return features;
  const double lm_gain = std::accumulate(
      ngrams->values.begin(), ngrams->values.begin() + kTaughtOrder, ngrams->values.back());
  for (NamedValues& feature : features) {
    if (feature.name == "LM0" || feature.name == "ClassLM0") feature.values[0] += lm_gain;
    if (feature.name == "Classifier0") feature.values[0] += words->values[0];
  }
  const auto is_taught = [](const NamedValues& feature) { return IsLessonFeature(feature.name); };
  features.erase(std::remove_if(features.begin(), features.end(), is_taught), features.end());
  return features;
}

const std::vector<NamedValues>& UsualHintRewards() {
  static const auto* const rewards = new std::vector<NamedValues>{
      {"HintPhrases0", {0.1, 0, 0, 0, 0}}, {"HintNgrams0", {-0.05, 0.3, 0.25, 0.25, 0.06}}};
  return *rewards;
}

FeatureVector ToFeatureVector(const Weights& weights) {
  FeatureVector dense = {};
  for (const FeatureGroup& group : FeatureGroups()) {
    for (size_t i = 0; i < group.default_weights.size(); ++i) {
      dense[group.first + i] = weights.Get(group.name, i);
    }
  }
  return dense;
}

std::vector<NamedValues> NameFeatures(const FeatureVector& values, const Weights& weights) {
  std::vector<NamedValues> named;
  named.reserve(FeatureGroups().size());
  for (const FeatureGroup& group : FeatureGroups()) {
    if (weights.Find(group.name) == nullptr) continue;
    const double* first = &values[group.first];
    named.push_back({group.name, {first, first + group.default_weights.size()}});
  }
  return named;
}

float WeighFurtherLms(const FeatureVector& weights, const FurtherScores& scores) {
  return static_cast<float>(
      std::inner_product(scores.begin(), scores.end(), &weights[kFurtherLmFeatures], 0.0));
}

float ScoreUnit(const FeatureVector& weights) {
  double sum = 0;
  for (const int feature : {kClassifierFeature, kWordLmFeature, kClassLmFeature, kPairLmFeature})
    sum += std::abs(weights[feature]);
  for (size_t i = 0; i < kFurtherLms.size(); ++i) sum += std::abs(weights[kFurtherLmFeatures + i]);
  return static_cast<float>(sum);
}

}  // namespace weft
