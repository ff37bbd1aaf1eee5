#include "text/tokenize/invisible.h"

#include <unicode/uchar.h>
#include <unicode/uniset.h>

#include <algorithm>
#include <string>

#include "text/tokenize/characters.h"

namespace weft {
namespace {

const icu::UnicodeSet& Ignorables() {
  static const icu::UnicodeSet* const set = [] {
    UErrorCode error = U_ZERO_ERROR;
    auto* all = new icu::UnicodeSet();
    all->applyIntPropertyValue(UCHAR_DEFAULT_IGNORABLE_CODE_POINT, 1, error).freeze();
    return all;
  }();
  return *set;
}

// Whether a joiner beside it changes how it is drawn.
bool IsShapedByJoiners(char32_t code) {
  return IsWordCharacter(code) && !IsDigit(code) && !IsIgnorable(code) &&
         (u_getIntPropertyValue(code, UCHAR_JOINING_GROUP) != U_JG_NO_JOINING_GROUP ||
          u_getIntPropertyValue(code, UCHAR_JOINING_TYPE) == U_JT_DUAL_JOINING ||
          u_getIntPropertyValue(code, UCHAR_INDIC_SYLLABIC_CATEGORY) != U_INSC_OTHER);
}

// The letters on both sides of `at`, without invisible marks.
std::string LettersAround(absl::string_view text, size_t at) {
  constexpr size_t kFarthest = 64;
  const auto in_word = [](char32_t code) { return IsLetter(code) || IsIgnorable(code); };
  size_t begin = at;
  for (Character c; at - begin < kFarthest && in_word((c = CharacterBefore(text, begin)).code);)
    begin -= c.size;
  std::string letters;
  for (Character c; begin < at + kFarthest && in_word((c = CharacterAt(text, begin)).code);
       begin += c.size) {
    if (!IsIgnorable(c.code)) letters.append(text.data() + begin, c.size);
  }
  return letters;
}

// `before` is the last visible character, and `after` the one that follows the mark.
bool SpellsSomething(char32_t before, char32_t mark, char32_t after) {
  const bool in_emoji = before >= 0x80 && u_hasBinaryProperty(before, UCHAR_EMOJI) != 0;
  if (mark == 0x200C || mark == 0x200D)
    return in_emoji || IsShapedByJoiners(before) || IsShapedByJoiners(after);
  if (ublock_getCode(mark) == UBLOCK_TAGS) return in_emoji;
  if (ublock_getCode(mark) == UBLOCK_MONGOLIAN) return IsShapedByJoiners(before);
  constexpr char32_t kKeycap = 0x20E3;
  return u_hasBinaryProperty(mark, UCHAR_VARIATION_SELECTOR) != 0 && (in_emoji || after == kKeycap);
}

}  // namespace

bool IsIgnorable(char32_t code) {
  return code >= 0x80 && Ignorables().contains(static_cast<UChar32>(code)) != 0;
}

std::vector<TextEdit> RemoveInvisibleMarks(absl::string_view text,
                                           absl::FunctionRef<bool(absl::string_view)> is_known) {
  std::vector<TextEdit> edits;
  char32_t before = 0;
  for (size_t at = 0; at < text.size();) {
    const size_t visible = Ignorables().spanUTF8(
        text.data() + at, std::min<size_t>(text.size() - at, INT32_MAX), USET_SPAN_NOT_CONTAINED);
    if ((at += visible) == text.size()) break;
    if (visible > 0) before = CharacterBefore(text, at).code;
    const Character mark = CharacterAt(text, at);
    const char32_t after = CharacterAt(text, at + mark.size).code;
    bool stays = SpellsSomething(before, mark.code, after);
    if (IsSpace(mark.code)) {
      stays = at == 0 || IsUnspaced(before) || IsUnspaced(after) ||
              (mark.code == U'\u200B' && IsLetter(after) && !IsDigit(before) &&
               !IsOneOf(before, U"'’-") && !is_known(LettersAround(text, at)));
    }
    if (!stays) edits.push_back({at, mark.size, ""});
    at += mark.size;
  }
  return edits;
}

}  // namespace weft
