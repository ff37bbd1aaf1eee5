#include "engines/combined/meaning.h"

#include <algorithm>
#include <cmath>

#include "engines/combined/translation_options.h"

namespace weft {
namespace {

// A target word of this negativity is more often than not a negation.
constexpr float kLikelyNegation = 0.5F;

float HighestNegativity(const LanguageProfile& profile, WordSpan words) {
  float highest = 0;
  for (const WordId word : words) highest = std::max(highest, profile[word].negativity);
  return highest;
}

// The log of the probability that a word has no link. An unknown word counts as a rare one.
float LogUnlinked(const LanguageProfile& profile, WordId word) {
  return std::log(word == kUnknownWord ? 0.1F : profile[word].unlinked);
}

}  // namespace

MeaningFeatures::MeaningFeatures(const LanguageProfiles* profiles, const Sentence& source)
    : profiles_(profiles), source_(source) {
  if (profiles_ != nullptr) negativity_ = HighestNegativity(profiles_->source, source.ids);
}

bool MeaningFeatures::AddsNegation(WordSpan target) const {
  return profiles_ != nullptr && negativity_ < kWeakNegation &&
         HighestNegativity(profiles_->target, target) >= kLikelyNegation;
}

void MeaningFeatures::DescribeContent(const TranslationOption& option,
                                      std::array<float, kOptionFeatures>& features) const {
  const PhrasePair& pair = *option.pair;
  const int length = option.end - option.begin;
  const bool of_table = option.spellings.empty();
  const auto spelling = [&](size_t t) -> absl::string_view {
    return of_table ? profiles_->target.words().Word(option.target[t]) : option.spellings[t];
  };
  // What a piece of a hint has no link for may be translated elsewhere in that hint, and be lost.
  const bool of_hint_piece = !option.links.empty() && length < static_cast<int>(source_.size());
  const auto is_dropped = [&](int s) {
    if (of_table) return pair.links.Row(s) == 0;
    return of_hint_piece && std::none_of(option.links.begin(), option.links.end(),
                                         [s](Link link) { return link.source == s; });
  };
  unsigned linked_targets = 0;
  float source_letters = 0;
  for (int s = 0; s < length; ++s) {
    const WordId id = source_.ids[option.begin + s];
    const WordFacts& facts = profiles_->source[id];
    source_letters += static_cast<float>(facts.letters) * (1 - facts.unlinked);
    if (of_table) linked_targets |= pair.links.Row(s);
    if (is_dropped(s)) features[kDroppedContentFeature] += LogUnlinked(profiles_->source, id);
    for (size_t t = 0; facts.letters > 1 && t < option.target.size(); ++t) {
      if (spelling(t) != source_.tokens[option.begin + s]) continue;
      features[kUntranslatedFeature] += std::log(facts.copied);
      break;
    }
  }
  if (!of_table) return;
  float target_letters = 0;
  for (size_t t = 0; t < option.target.size(); ++t) {
    target_letters += static_cast<float>(profiles_->target[option.target[t]].letters);
    if ((linked_targets >> t & 1) == 0)
      features[kInventedContentFeature] += LogUnlinked(profiles_->target, option.target[t]);
  }
  if (pair.target_length < length) {
    const float ratio = profiles_->target.mean_characters() / profiles_->source.mean_characters();
    features[kShortfallFeature] = std::min(0.0F, target_letters / ratio - 0.8F * source_letters);
  }
}

void MeaningFeatures::Describe(TranslationOption& option,
                               std::array<float, kOptionFeatures>& features) const {
  if (profiles_ == nullptr) return;
  DescribeContent(option, features);
  if (negativity_ < kWeakNegation) {
    for (const WordId word : option.target) {
      const WordFacts& facts = profiles_->target[word];
      if (facts.negativity >= kLikelyNegation) {
        features[kAddedNegationFeature] -= facts.negativity;
      } else if (facts.concord >= kWeakNegation) {
        features[kStrayParticleFeature] -= facts.concord;
      }
    }
    return;
  }
  const float from = HighestNegativity(
      profiles_->source, WordSpan(source_.ids).subspan(option.begin, option.end - option.begin));
  const float to = HighestNegativity(profiles_->target, option.target);
  // A weak word, as "missing" is for "there is no", keeps only a part of the negation.
  if (from >= kStrongNegation)
    features[kMovedNegationFeature] = std::min(0.0F, to / kStrongNegation - 1);
  if (to >= kStrongNegation && from < kWeakNegation) features[kMovedNegationFeature] = -1;
  if (negativity_ >= kStrongNegation) {
    option.negation = to >= kWeakNegation       ? kNegationGiven
                      : from >= kStrongNegation ? kNegationOwed
                                                : kNothingOwed;
  }
}

}  // namespace weft
