#ifndef WEFT_TEXT_TOKENIZE_INSETS_H_
#define WEFT_TEXT_TOKENIZE_INSETS_H_

#include <cstddef>
#include <vector>

#include "absl/strings/string_view.h"

namespace weft {

// An inset is text inside a span or a tag that is translated as a text of its own: a branch of an
// ICU message, the value of `alt` or `title`, or the title of a Markdown link.
struct InsetSyntax {
  absl::string_view text;
  char delimiter = 0;   // What ends it: a brace or a quotation mark.
  bool plural = false;  // "#" stands for the number in it.
};

// Bytes in the "{n, plural, ...}" or "{x, select, ...}" that starts `text`, or 0.
size_t IcuMessageLength(absl::string_view text);

// Those of one span or tag that are not blank, in order.
std::vector<InsetSyntax> FindInsets(absl::string_view surface);

// Whether an opening HTML tag says that its element is not to be translated.
bool ForbidsTranslation(absl::string_view tag);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_INSETS_H_
