#ifndef WEFT_TEXT_RESTORE_CASING_H_
#define WEFT_TEXT_RESTORE_CASING_H_

#include <string>

#include "absl/types/span.h"
#include "text/restore/draft.h"
#include "text/tokenize/token.h"

namespace weft {

// Gives the surfaces of `draft` the capitals that the truecaser took from `source`, which may be
// empty if it is not known. `capitalizes` says whether the target's sentences start with a capital
// when the source does not tell.
void RestoreCase(absl::Span<const Token> source, const std::string& language, bool capitalizes,
                 Draft& draft);

}  // namespace weft

#endif  // WEFT_TEXT_RESTORE_CASING_H_
