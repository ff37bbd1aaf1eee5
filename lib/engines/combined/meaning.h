#ifndef WEFT_ENGINES_COMBINED_MEANING_H_
#define WEFT_ENGINES_COMBINED_MEANING_H_

#include <array>
#include <cstdint>

#include "check/language_profile.h"
#include "decode/sentence.h"
#include "engines/combined/features.h"

namespace weft {

struct TranslationOption;

// Where a partial translation stands with the source's negation. That of several phrases together
// is the highest of theirs.
enum NegationState : uint8_t {
  kNothingOwed,
  kNegationOwed,   // It has translated a negative word, and has written none.
  kNegationGiven,  // It has written one.
};

// The features that keep a sentence's meaning. The LMs and the phrase counts favour what is common,
// so in text that mostly says "could not" they would add the "not", and they gain by leaving out
// any rare word. The features count, for one translation option:
//
//   dropped content    its source words without a link, each by how seldom it goes unlinked
//   invented content   the same for its target words
//   untranslated       source words that it copies, each by how seldom translators do
//   shortfall          letters that it lacks, if it has fewer words than its source: a part of a
//                      compound may be linked to a word that translates only the rest
//   added negation     its negative words, if the source sentence has none
//   stray particles    then also its words that go with a negation, such as French "ne"
//   moved negation     1 if only one side is negative, in a sentence that is
class MeaningFeatures {
 public:
  // Without `profiles`, every feature is 0. The arguments must outlive this.
  MeaningFeatures(const LanguageProfiles* profiles, const Sentence& source);

  // Whether these words would negate a sentence that is not negative.
  bool AddsNegation(WordSpan target) const;

  // Sets the option's `negation`, and these features.
  void Describe(TranslationOption& option, std::array<float, kOptionFeatures>& features) const;

 private:
  void DescribeContent(const TranslationOption& option,
                       std::array<float, kOptionFeatures>& features) const;

  const LanguageProfiles* profiles_;
  const Sentence& source_;
  float negativity_ = 0;  // The highest among the source's words.
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_MEANING_H_
