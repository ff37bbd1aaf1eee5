#include "text/spelling.h"

#include <unicode/uchar.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <cstdint>

#include "base/hash.h"
#include "base/utf8.h"

namespace weft {
namespace {

size_t CharacterBytes(absl::string_view text) { return std::max<size_t>(1, Utf8Length(text)); }

constexpr size_t kLongestEnding = 7;

enum KeyShape : uint8_t { kAnyShape, kWholeWord, kPlain, kCapitalized, kNumber, kSymbol };

// The character at `at`, which moves on.
UChar32 NextCharacter(absl::string_view word, size_t& at) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(word.data());
  UChar32 character = 0;
  U8_NEXT_OR_FFFD(bytes, at, word.size(), character);  // NOLINT: ICU's macro.
  return character;
}

KeyShape KeyShapeOf(absl::string_view word) {
  size_t at = 0;
  const UChar32 first = word.empty() ? 0 : NextCharacter(word, at);
  if (u_isdigit(first)) return kNumber;
  if (u_isupper(first)) return kCapitalized;
  return u_isalpha(first) ? kPlain : kSymbol;
}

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
  int letters = 0;
  int capitals = 0;
  bool starts_with_capital = false;
  for (size_t at = 0; at < word.size();) {
    const UChar32 character = NextCharacter(word, at);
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

std::vector<absl::string_view> Endings(absl::string_view word, size_t limit) {
  std::vector<absl::string_view> endings;
  for (size_t start = word.size(); start > 0 && endings.size() < limit;) {
    const bool starts_character = (static_cast<unsigned char>(word[--start]) & 0xC0) != 0x80;
    if (starts_character) endings.push_back(word.substr(start));
  }
  return endings;
}

std::vector<uint64_t> SpellingKeys(absl::string_view word, bool by_shape) {
  const KeyShape shape = by_shape ? KeyShapeOf(word) : kPlain;
  std::vector<uint64_t> keys = {HashCombine(0, kAnyShape), HashCombine(0, shape)};
  for (const absl::string_view ending : Endings(word, kLongestEnding)) {
    keys.push_back(HashCombine(HashBytes(ending), shape));
  }
  return keys;
}

uint64_t WholeWordKey(absl::string_view word) { return HashCombine(HashBytes(word), kWholeWord); }

}  // namespace weft
