#ifndef WEFT_TEXT_TOKENIZE_SUBFLOWS_H_
#define WEFT_TEXT_TOKENIZE_SUBFLOWS_H_

#include <cstddef>
#include <vector>

#include "absl/strings/string_view.h"

namespace weft {

// A subflow, as XLIFF calls it, is text inside a placeholder or a tag that is translated
// separately: a branch of an ICU message, the value of `alt` or `title`, or the title of a Markdown
// link.
struct SubflowSyntax {
  absl::string_view text;
  char delimiter = 0;   // What ends it: a brace or a quotation mark.
  bool plural = false;  // "#" stands for the number in it.
};

// Bytes in the "{n, plural, ...}" or "{x, select, ...}" that starts `text`, or 0.
size_t IcuMessageLength(absl::string_view text);

// The subflows of one placeholder or tag, in order. Blank ones are left out.
std::vector<SubflowSyntax> FindSubflows(absl::string_view surface);

// Whether an opening HTML tag says that its element is not to be translated.
bool ForbidsTranslation(absl::string_view tag);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_SUBFLOWS_H_
