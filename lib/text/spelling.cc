#include "text/spelling.h"

#include <unicode/uchar.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <cstdint>

#include "base/utf8.h"

namespace weft {
namespace {

size_t CharacterBytes(absl::string_view text) { return std::max<size_t>(1, Utf8Length(text)); }

}  // namespace

absl::string_view WordPrefix(absl::string_view word, int length) {
  size_t end = 0;
  for (; length > 0 && end < word.size(); --length) end += CharacterBytes(word.substr(end));
  return length == 0 ? word.substr(0, end) : absl::string_view();
}

absl::string_view WordSuffix(absl::string_view word, int length) {
  int characters = 0;
  for (size_t at = 0; at < word.size(); at += CharacterBytes(word.substr(at))) ++characters;
  if (characters <= length) return {};
  return word.substr(WordPrefix(word, characters - length).size());
}

absl::string_view WordShape(absl::string_view word) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(word.data());
  int letters = 0;
  int capitals = 0;
  bool starts_with_capital = false;
  for (size_t at = 0; at < word.size();) {
    UChar32 character = 0;
    U8_NEXT_OR_FFFD(bytes, at, word.size(), character);  // NOLINT: ICU's macro.
    if (u_isdigit(character)) return "0";
    if (!u_isalpha(character)) continue;
    if (u_isupper(character) || u_istitle(character)) {
      starts_with_capital |= letters == 0;
      ++capitals;
    }
    ++letters;
  }
  if (letters == 0) return ".";
  if (capitals == 0) return "a";
  if (capitals == 1 && starts_with_capital) return "Aa";
  return capitals == letters ? "A" : "aA";
}

}  // namespace weft
