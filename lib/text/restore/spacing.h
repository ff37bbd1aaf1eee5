#ifndef WEFT_TEXT_RESTORE_SPACING_H_
#define WEFT_TEXT_RESTORE_SPACING_H_

#include "absl/types/span.h"
#include "text/restore/draft.h"
#include "text/tokenize/token.h"
#include "text/tokenize/typography.h"

namespace weft {

// Sets the space before each word of `draft`: as `style` has it for punctuation, and as `source`
// had it for symbols and spans. Also puts back the breaks of a sentence that was wrapped.
void RestoreSpaces(absl::Span<const Token> source, const Typography& style, Draft& draft);

}  // namespace weft

#endif  // WEFT_TEXT_RESTORE_SPACING_H_
