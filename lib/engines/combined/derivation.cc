#include "engines/combined/derivation.h"

#include <algorithm>
#include <cstdlib>

#include "decode/coverage.h"

namespace weft {

FeatureVector FeaturesOf(const SearchLms& lms, const TranslationOptions& options,
                         absl::Span<const TranslationOption* const> phrases) {
  FeatureVector features = {};
  LmStates states = lms.BeginStates();
  ClassId last_class = kBeginClass;
  Coverage coverage;
  NegationState negation = kNothingOwed;
  TranslationOption start;
  start.last = -1;
  const TranslationOption* previous = &start;
  const auto move_to = [&](int begin, int end, int first, const LmText& text) {
    if (lms.has_further()) {
      const FurtherScores further = lms.ScoreFurther(text, states, last_class);
      for (size_t i = 0; i < further.size(); ++i) features[kFurtherLmFeatures + i] += further[i];
      if (!text.words.empty()) last_class = text.words.back().word_class;
    }
    for (const SearchLm lm : {kWordLm, kClassLm, kPairLm}) {
      features[kWordLmFeature + lm] += lms.Score(lm, text, states[lm]);
    }
    features[kJumpFeature] += options.jumps()(previous->last, first);
    if (previous == &start) return;
    const Orientation next = coverage.BeforeNext(previous->begin, previous->end, begin, end);
    features[kBeforeNextFeatures + next] += previous->pair->before_next[next].value();
  };
  for (const TranslationOption* phrase : phrases) {
    move_to(phrase->begin, phrase->end, phrase->first, phrase->text);
    for (int i = 0; i < kOptionFeatures; ++i) features[i] += phrase->features[i];
    features[kDistortionFeature] -= std::abs(phrase->begin - previous->end);
    const Orientation own =
        coverage.AfterPrevious(previous->begin, previous->end, phrase->begin, phrase->end);
    features[kAfterPreviousFeatures + own] += phrase->pair->after_previous[own].value();
    coverage = coverage.With(phrase->begin, phrase->end);
    negation = std::max(negation, phrase->negation);
    previous = phrase;
  }
  features[kLostNegationFeature] = negation == kNegationOwed ? -1 : 0;
  move_to(options.size(), options.size(), options.size(), SearchLms::EndOfSentence());
  if (const HintNgrams* hints = options.hint_ngrams()) {
    HintNgrams::Counts counts = {};
    HintNgrams::State state = hints->BeginState();
    for (const TranslationOption* phrase : phrases) hints->Count(phrase->symbols, state, counts);
    hints->Count({kEndSentence}, state, counts);
    std::copy(counts.begin(), counts.end(), &features[kHintNgramFeatures]);
  }
  if (const SentenceLessons* lessons = options.lessons()) {
    TaughtNgrams::State state = lessons->ngrams().BeginState();
    for (const TranslationOption* phrase : phrases)
      lessons->CountNgrams(phrase->joint_target, state, features);
    lessons->CountNgrams({kEndSentence}, state, features);
  }
  return features;
}

Hypothesis SpellOut(const Vocabulary& target_words,
                    absl::Span<const TranslationOption* const> phrases) {
  Hypothesis hypothesis;
  Sentence& target = hypothesis.target;
  size_t length = 0;
  for (const TranslationOption* phrase : phrases) length += phrase->target.size();
  target.ids.reserve(length);
  target.tokens.reserve(length);
  hypothesis.links.reserve(length + length / 4);
  hypothesis.segmentation.reserve(phrases.size());
  for (const TranslationOption* phrase : phrases) {
    const auto begin = static_cast<int32_t>(target.size());
    const auto end = static_cast<int32_t>(begin + phrase->target.size());
    hypothesis.segmentation.push_back({phrase->begin, phrase->end, begin, end});
    target.ids.insert(target.ids.end(), phrase->target.begin(), phrase->target.end());
    if (phrase->spellings.empty()) {
      for (const WordId word : phrase->target) target.tokens.emplace_back(target_words.Word(word));
    }
    target.tokens.insert(target.tokens.end(), phrase->spellings.begin(), phrase->spellings.end());
    phrase->pair->links.AppendTo(phrase->begin, begin, hypothesis.links);
    if (phrase->spellings.empty() || phrase->pair->links.bits() != 0) continue;
    for (const Link link : phrase->links) {
      hypothesis.links.push_back({phrase->begin + link.source, begin + link.target});
      hypothesis.hinted.push_back(begin + link.target);
    }
    if (!phrase->links.empty()) continue;
    // Word for word, with the longer side's last words sharing the other's last.
    for (int32_t i = 0; i < std::max(phrase->end - phrase->begin, end - begin); ++i) {
      hypothesis.links.push_back(
          {std::min(phrase->begin + i, phrase->end - 1), std::min(begin + i, end - 1)});
    }
  }
  std::sort(hypothesis.links.begin(), hypothesis.links.end());
  return hypothesis;
}

}  // namespace weft
