#ifndef WEFT_TEXT_TOKENIZE_INVISIBLE_H_
#define WEFT_TEXT_TOKENIZE_INVISIBLE_H_

#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "text/tokenize/mapped_text.h"

namespace weft {

// Whether Unicode calls it default ignorable: a direction mark, a soft hyphen, a joiner or the
// like.
bool IsIgnorable(char32_t code);

// The edits that take such marks out of `text`. Those that spell something stay: the joiners of
// Persian and the Indic scripts, the parts of an emoji, and a zero-width space between two words.
// `is_known` says whether letters are one word.
std::vector<TextEdit> RemoveInvisibleMarks(absl::string_view text,
                                           absl::FunctionRef<bool(absl::string_view)> is_known);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_INVISIBLE_H_
