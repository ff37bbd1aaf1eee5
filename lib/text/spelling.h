#ifndef WEFT_TEXT_SPELLING_H_
#define WEFT_TEXT_SPELLING_H_

#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"

namespace weft {

// The first or last `length` characters; empty unless the word has that many. A suffix is never
// the whole word. An invalid byte counts as a character.
absl::string_view WordPrefix(absl::string_view word, int length);
absl::string_view WordSuffix(absl::string_view word, int length);

// "Aa" for a capitalised word, "A" for capitals, "aA" for other mixed case, "a" for other letters,
// "0" for anything with a digit, and "." for the rest.
absl::string_view WordShape(absl::string_view word);

// The last 1, 2, ... `limit` characters of `word`, as far as it has them.
std::vector<absl::string_view> Endings(absl::string_view word, size_t limit);

// Keys for ever closer descriptions of a word: nothing at all; its shape (digits, a capital); and
// its shape with its last 1, 2, ... characters. Unless `by_shape`, all words have one shape. Saved
// models hold these keys.
std::vector<uint64_t> SpellingKeys(absl::string_view word, bool by_shape = true);

// The key of exactly this word.
uint64_t WholeWordKey(absl::string_view word);

}  // namespace weft

#endif  // WEFT_TEXT_SPELLING_H_
