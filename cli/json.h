#ifndef WEFT_CLI_JSON_H_
#define WEFT_CLI_JSON_H_

#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "base/utf8.h"

namespace weft {

// `text` as a JSON string, with its quotes. It is one line for every reader, even one that breaks
// lines at U+0085, U+2028 and U+2029. A byte that is not UTF-8 becomes U+FFFD.
inline std::string JsonString(absl::string_view text) {
  std::string json = "\"";
  while (!text.empty()) {
    const size_t length = Utf8Length(text);
    const absl::string_view character = text.substr(0, length == 0 ? 1 : length);
    const auto lead = static_cast<unsigned char>(character[0]);
    if (length == 0) {
      json += "\\ufffd";
    } else if (lead < 0x20) {
      absl::StrAppend(&json, "\\u", absl::Hex(lead, absl::kZeroPad4));
    } else if (character == "\xc2\x85") {
      json += "\\u0085";
    } else if (character == "\u2028" || character == "\u2029") {
      json += character == "\u2028" ? "\\u2028" : "\\u2029";
    } else {
      if (lead == '"' || lead == '\\') json += '\\';
      json.append(character.data(), character.size());
    }
    text.remove_prefix(character.size());
  }
  json += '"';
  return json;
}

}  // namespace weft

#endif  // WEFT_CLI_JSON_H_
