#ifndef WEFT_TEXT_TOKENIZE_SUBFLOWS_H_
#define WEFT_TEXT_TOKENIZE_SUBFLOWS_H_

#include <cstddef>
#include <cstdint>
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

inline constexpr size_t kLongestIcuMessage = 16 << 10;

struct IcuBranch {
  absl::string_view selector;  // Such as "one" or "=0".
  absl::string_view text;
  bool quotes_brace = false;  // Then it is kept as it is, since an engine could unquote the brace.
};

struct IcuMessage {
  size_t size = 0;  // In bytes.
  absl::string_view argument;
  absl::string_view kind;  // "plural", "selectordinal" or "select".
  int32_t offset = 0;
  std::vector<IcuBranch> branches;
};

// The message that starts `text`. Its size is 0 if there is none.
IcuMessage ParseIcuMessage(absl::string_view text);

// A quick test, which is true of every text that has a "{n, plural, ...}".
bool MayHavePluralMessage(absl::string_view text);

// Bytes in the "{n, plural, ...}" or "{x, select, ...}" that starts `text`, or 0.
size_t IcuMessageLength(absl::string_view text);

// The subflows of one placeholder or tag, in order. Blank ones are left out.
std::vector<SubflowSyntax> FindSubflows(absl::string_view surface);

// Whether an opening HTML tag says that its element is not to be translated.
bool ForbidsTranslation(absl::string_view tag);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_SUBFLOWS_H_
