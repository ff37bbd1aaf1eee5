#ifndef WEFT_TEXT_RESTORE_NUMBER_PLACING_H_
#define WEFT_TEXT_RESTORE_NUMBER_PLACING_H_

#include "text/restore/draft.h"
#include "text/restore/layout.h"
#include "text/tokenize/analyzer.h"

namespace weft {

// Edits `draft` so that each number of the sentence is there once, with its own digits. An amount
// gets the target's separators and stands before what it counts; a label is copied, and follows
// what it labels. The words that a number or a plural form's count governs agree with it.
void RestoreNumbers(const SentenceLayout& sentence, const Analyzer& source, const Analyzer& target,
                    Draft& draft);

}  // namespace weft

#endif  // WEFT_TEXT_RESTORE_NUMBER_PLACING_H_
