#ifndef WEFT_SEARCH_DERIVATION_H_
#define WEFT_SEARCH_DERIVATION_H_

#include "absl/types/span.h"
#include "feature/sentence.h"
#include "search/features.h"
#include "search/translation_options.h"

namespace weft {

// `phrases` cover the sentence once, in target order.

// Every feature but those that rerank.
FeatureVector FeaturesOf(const SearchLms& lms, const TranslationOptions& options,
                         absl::Span<const TranslationOption* const> phrases);

// The words, links and segmentation.
Hypothesis SpellOut(const Vocabulary& target_words,
                    absl::Span<const TranslationOption* const> phrases);

}  // namespace weft

#endif  // WEFT_SEARCH_DERIVATION_H_
