#ifndef WEFT_ENGINES_COMBINED_DERIVATION_H_
#define WEFT_ENGINES_COMBINED_DERIVATION_H_

#include "absl/types/span.h"
#include "decode/sentence.h"
#include "engines/combined/features.h"
#include "engines/combined/translation_options.h"

namespace weft {

// `phrases` cover the sentence once, in target order.

// Every feature but those that rerank.
FeatureVector FeaturesOf(const SearchLms& lms, const TranslationOptions& options,
                         absl::Span<const TranslationOption* const> phrases);

// The words, links and segmentation.
Hypothesis SpellOut(const Vocabulary& target_words,
                    absl::Span<const TranslationOption* const> phrases);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_DERIVATION_H_
