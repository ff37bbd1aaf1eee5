#ifndef WEFT_BASE_UTF8_H_
#define WEFT_BASE_UTF8_H_

#include <cstddef>
#include <string>

#include "absl/strings/string_view.h"

namespace weft {

// Bytes in the character that starts `text`; 0 if it is empty or starts with invalid UTF-8.
size_t Utf8Length(absl::string_view text);

bool IsValidUtf8(absl::string_view text);

// Writes control characters, line separators and invalid bytes as \xNN, so that the text is
// harmless in a terminal, a log line or a header.
std::string EscapeControls(absl::string_view text);

}  // namespace weft

#endif  // WEFT_BASE_UTF8_H_
