#ifndef WEFT_TEXT_RESTORE_QUOTES_H_
#define WEFT_TEXT_RESTORE_QUOTES_H_

#include <string>

#include "text/restore/draft.h"
#include "text/restore/layout.h"

namespace weft {

// Edits `draft` so that its quotation marks pair up as far as the sentence's own do, each pair of
// one kind, and so that an apostrophe or a mark of feet or inches does not become one. `language`
// is the target's.
void RestoreQuotes(const SentenceLayout& sentence, const std::string& language, Draft& draft);

}  // namespace weft

#endif  // WEFT_TEXT_RESTORE_QUOTES_H_
