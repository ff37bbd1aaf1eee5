#ifndef WEFT_TEXT_RESTORE_GLOSS_H_
#define WEFT_TEXT_RESTORE_GLOSS_H_

#include "absl/types/span.h"
#include "text/restore/draft.h"
#include "text/tokenize/token.h"

namespace weft {

// The words of a polished draft in the source's order, each linked to the one token whose place it
// takes. A token that is no word, or that has no translation, stands for itself and has no surface.
// This is the last resort where the engine's order would change a Markdown document's structure.
Draft Gloss(absl::Span<const Token> source, const Draft& draft);

}  // namespace weft

#endif  // WEFT_TEXT_RESTORE_GLOSS_H_
