#ifndef WEFT_TEXT_SPELLING_H_
#define WEFT_TEXT_SPELLING_H_

#include "absl/strings/string_view.h"

namespace weft {

// The first or last `length` characters; empty unless the word has that many. A suffix is never
// the whole word. An invalid byte counts as a character.
absl::string_view WordPrefix(absl::string_view word, int length);
absl::string_view WordSuffix(absl::string_view word, int length);

// "Aa" for a capitalised word, "A" for capitals, "aA" for other mixed case, "a" for other letters,
// "0" for anything with a digit, and "." for the rest.
absl::string_view WordShape(absl::string_view word);

}  // namespace weft

#endif  // WEFT_TEXT_SPELLING_H_
