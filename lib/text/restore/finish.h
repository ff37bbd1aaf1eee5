#ifndef WEFT_TEXT_RESTORE_FINISH_H_
#define WEFT_TEXT_RESTORE_FINISH_H_

#include <string>

#include "absl/types/span.h"
#include "text/restore/layout.h"
#include "text/text_processor.h"
#include "text/tokenize/typography.h"

namespace weft {

// How a model reads its two sides, and how it writes.
struct TargetStyle {
  const Analyzer& source;
  const Analyzer& target;
  const Typography& typography;
};

// Writes the translation of an ordinary text.
FinishedText FinishText(const TextLayout& layout, absl::Span<const TranslatedSentence> translations,
                        const TargetStyle& style);

// Only sees to forced spans, and joins the tokens with spaces. Gives no source spans.
FinishedText FinishTokens(absl::Span<const PreparedSentence> sentences,
                          absl::Span<const TranslatedSentence> translations);

// Writes target tokens whose source is not known.
std::string JoinTokens(absl::Span<const std::string> tokens, const Typography& style,
                       const std::string& language);

}  // namespace weft

#endif  // WEFT_TEXT_RESTORE_FINISH_H_
