#include "classes/spelling.h"

#include <unicode/uchar.h>

#include <algorithm>

#include "base/hash.h"
#include "base/utf8.h"

namespace weft {
namespace {

constexpr size_t kLongestEnding = 7;

enum WordShape : uint8_t { kAnyShape, kWholeWord, kPlain, kCapitalized, kNumber, kSymbol };

UChar32 FirstCharacter(absl::string_view word) {
  const size_t length = Utf8Length(word);
  if (length == 0) return 0;
  UChar32 character = static_cast<unsigned char>(word[0]) & (length == 1 ? 0x7F : 0x7F >> length);
  for (size_t i = 1; i < length; ++i) {
    character = character << 6 | (static_cast<unsigned char>(word[i]) & 0x3F);
  }
  return character;
}

WordShape ShapeOf(absl::string_view word) {
  const UChar32 first = FirstCharacter(word);
  if (u_isdigit(first)) return kNumber;
  if (u_isupper(first)) return kCapitalized;
  return u_isalpha(first) ? kPlain : kSymbol;
}

}  // namespace

std::vector<absl::string_view> Endings(absl::string_view word, size_t limit) {
  std::vector<absl::string_view> endings;
  for (size_t start = word.size(); start > 0 && endings.size() < limit;) {
    const bool starts_character = (static_cast<unsigned char>(word[--start]) & 0xC0) != 0x80;
    if (starts_character) endings.push_back(word.substr(start));
  }
  return endings;
}

std::vector<uint64_t> SpellingKeys(absl::string_view word, bool by_shape) {
  const WordShape shape = by_shape ? ShapeOf(word) : kPlain;
  std::vector<uint64_t> keys = {HashCombine(0, kAnyShape), HashCombine(0, shape)};
  for (const absl::string_view ending : Endings(word, kLongestEnding)) {
    keys.push_back(HashCombine(HashBytes(ending), shape));
  }
  return keys;
}

uint64_t WholeWordKey(absl::string_view word) { return HashCombine(HashBytes(word), kWholeWord); }

}  // namespace weft
