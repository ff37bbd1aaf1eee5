#ifndef WEFT_MODEL_TRANSLATION_LIMITS_H_
#define WEFT_MODEL_TRANSLATION_LIMITS_H_

#include <memory>

#include "absl/status/statusor.h"
#include "model/requests.h"

namespace weft {

// RESOURCE_EXHAUSTED if the text, or what `options` ask for it, passes one of their limits.
absl::Status CheckTextLimits(const PreparedText& text, const TranslateOptions& options);

// The index of the options' glossary, or RESOURCE_EXHAUSTED if a term is longer than a sentence may
// be or the work is interrupted. A failure is final, so that no later text repeats the work.
absl::StatusOr<std::shared_ptr<const TermIndex>> IndexGlossary(const TextProcessor& processor,
                                                               const TranslateOptions& options);

}  // namespace weft

#endif  // WEFT_MODEL_TRANSLATION_LIMITS_H_
