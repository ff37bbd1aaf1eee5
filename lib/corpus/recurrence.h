#ifndef WEFT_CORPUS_RECURRENCE_H_
#define WEFT_CORPUS_RECURRENCE_H_

#include "corpus/corpus.h"

namespace weft {

// The longest length, from 2 to `most`, at which an n-gram that was seen once is still worth
// keeping: by Good-Turing, as much text again would have one in ten of them.
int LongestRecurringLength(const Sentences& text, int most);

}  // namespace weft

#endif  // WEFT_CORPUS_RECURRENCE_H_
