#ifndef WEFT_TEXT_TOKENIZE_SPANS_H_
#define WEFT_TEXT_TOKENIZE_SPANS_H_

#include <cstddef>

#include "absl/strings/string_view.h"

namespace re2 {
class RE2;
}  // namespace re2

namespace weft {

// Bytes that `pattern` matches at the start of `text`.
size_t PrefixLength(const re2::RE2& pattern, absl::string_view text);

// Bytes in the protected span that starts at `at`, or 0: a placeholder, URL, e-mail address, path,
// option or entity. Placeholders that touch, as in "%s/%s.lock", are one span.
// With `dollar_amounts`, "$1" is money and no placeholder.
size_t SpanLength(absl::string_view text, size_t at, bool dollar_amounts);

// Whether the span's meaning depends on its rank among others of its kind, as that of "%s" and
// "{}" does, so that they must not change places.
bool IsOrderedSpan(absl::string_view span);

// Bytes from an `opener` that starts `text` to the first `closer`. 0 if another opener comes first.
size_t DelimitedLength(absl::string_view text, absl::string_view opener, absl::string_view closer);

// Something in angle brackets.
struct TagSyntax {
  size_t size = 0;  // 0 if there is none.
  absl::string_view name;
  bool closes = false;
  bool is_void = false;     // "<br/>", "<img>", a comment or a processing instruction.
  bool bare_words = false;  // As in "<file name>", which may well be prose.
};

// What `text` starts with. In `html`, a tag's attributes may be whatever a browser takes.
TagSyntax ParseTag(absl::string_view text, bool html = false);

// Whether the element's content is code, in which "<" starts no tag.
bool IsRawTextElement(absl::string_view name);

// Bytes in such an element that starts `text`; 0 if it is not closed.
size_t RawTextElementLength(absl::string_view text, absl::string_view name);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_SPANS_H_
