#include "text/tokenize/characters.h"

#include <unicode/bytestream.h>
#include <unicode/casemap.h>
#include <unicode/uchar.h>
#include <unicode/uscript.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/utf8.h"

namespace weft {
namespace {

constexpr char32_t kZeroWidthSpace = 0x200B;
constexpr char32_t kZeroWidthJoiner = 0x200D;

bool InCategories(char32_t code, uint32_t mask) {
  return (U_MASK(u_charType(static_cast<UChar32>(code))) & mask) != 0;
}

// Whether ASCII's own case mapping is right for this word.
bool HasPlainCasing(absl::string_view word, const std::string& language) {
  return language != "tr" && language != "az" && IsAscii(word);
}

using CaseMapping = void (*)(const char*, uint32_t, icu::StringPiece, icu::ByteSink&, icu::Edits*,
                             UErrorCode&);

std::string MapCase(CaseMapping mapping, absl::string_view word, const std::string& language) {
  std::string mapped;
  icu::StringByteSink<std::string> sink(&mapped);
  UErrorCode error = U_ZERO_ERROR;
  mapping(language.c_str(), 0, {word.data(), static_cast<int32_t>(word.size())}, sink, nullptr,
          error);
  return U_SUCCESS(error) ? mapped : std::string(word);
}

}  // namespace

Character CharacterAt(absl::string_view text, size_t at) {
  if (at >= text.size()) return {};
  const auto lead = static_cast<unsigned char>(text[at]);
  if (lead < 0x80) return {lead, 1};
  const size_t size = Utf8Length(text.substr(at));
  if (size == 0) return {0xFFFD, 1};
  char32_t code = lead & (0x7F >> size);
  for (size_t i = 1; i < size; ++i) code = code << 6 | (text[at + i] & 0x3F);
  return {code, size};
}

Character CharacterBefore(absl::string_view text, size_t at) {
  if (at == 0) return {};
  size_t begin = at - 1;
  while (begin > 0 && at - begin < 4 && (text[begin] & 0xC0) == 0x80) --begin;
  const Character character = CharacterAt(text, begin);
  return begin + character.size == at ? character : Character{0xFFFD, 1};
}

bool IsAscii(absl::string_view text) {
  unsigned char all = 0;
  for (const unsigned char byte : text) all |= byte;
  return all < 0x80;
}

std::string Utf8Of(char32_t code) {
  if (code < 0x80) return std::string(1, static_cast<char>(code));
  const int tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  std::string bytes(1, static_cast<char>(0xFF80 >> tail | code >> 6 * tail));
  for (int i = tail - 1; i >= 0; --i) bytes += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
  return bytes;
}

bool IsSpace(char32_t code) {
  if (code < 0x80) return absl::ascii_isspace(code) || (code >= 0x1C && code <= 0x1F);
  return code == kZeroWidthSpace || code == 0xFEFF || u_isUWhiteSpace(code) != 0;
}

bool IsLetter(char32_t code) {
  return code < 0x80 ? absl::ascii_isalpha(code) : InCategories(code, U_GC_L_MASK);
}

bool IsDigit(char32_t code) {
  return code < 0x80 ? absl::ascii_isdigit(code) : InCategories(code, U_GC_ND_MASK);
}

bool IsLowercase(char32_t code) {
  return code < 0x80 ? absl::ascii_islower(code) : InCategories(code, U_GC_LL_MASK);
}

bool IsUppercase(char32_t code) {
  return code < 0x80 ? absl::ascii_isupper(code) : InCategories(code, U_GC_LU_MASK | U_GC_LT_MASK);
}

bool IsWordCharacter(char32_t code) {
  if (code < 0x80) return absl::ascii_isalnum(code) || code == '_';
  return InCategories(code, U_GC_L_MASK | U_GC_M_MASK | U_GC_N_MASK | U_GC_CF_MASK) &&
         !IsSpace(code);
}

bool IsUnspaced(char32_t code) {
  if (code < 0xE00 || !InCategories(code, U_GC_L_MASK | U_GC_M_MASK | U_GC_NL_MASK)) return false;
  // The marks of length and voicing, which both kinds of kana share.
  if (code == 0x30FC || code == 0xFF70 || code == 0xFF9E || code == 0xFF9F) return true;
  UErrorCode error = U_ZERO_ERROR;
  const UScriptCode script = uscript_getScript(code, &error);
  return script == USCRIPT_HAN || script == USCRIPT_HIRAGANA || script == USCRIPT_KATAKANA ||
         script == USCRIPT_THAI || script == USCRIPT_LAO || script == USCRIPT_KHMER ||
         script == USCRIPT_MYANMAR;
}

bool IsWidePunctuation(char32_t code) {
  return ((code > 0x3000 && code <= 0x30FF) || (code > 0xFF00 && code <= 0xFF65)) &&
         !IsWordCharacter(code);
}

bool IsCurrencySign(char32_t code) { return InCategories(code, U_GC_SC_MASK); }

bool IsSentenceTerminal(char32_t code) { return u_hasBinaryProperty(code, UCHAR_S_TERM) != 0; }

bool IsHebrewLetter(char32_t code) {
  return code >= 0x80 && u_getIntPropertyValue(code, UCHAR_WORD_BREAK) == U_WB_HEBREW_LETTER;
}

bool IsRightToLeft(char32_t code) {
  const UCharDirection direction = u_charDirection(code);
  return direction == U_RIGHT_TO_LEFT || direction == U_RIGHT_TO_LEFT_ARABIC;
}

bool IsCaselessLetter(char32_t code) {
  return code >= 0x80 && InCategories(code, U_GC_LO_MASK) && !IsUnspaced(code);
}

bool IsEmoji(absl::string_view symbol) {
  const Character first = CharacterAt(symbol, 0);
  return u_hasBinaryProperty(first.code, UCHAR_EMOJI_PRESENTATION) != 0 ||
         (symbol.size() > first.size &&
          u_hasBinaryProperty(first.code, UCHAR_EXTENDED_PICTOGRAPHIC) != 0);
}

size_t SymbolLength(absl::string_view text, size_t at) {
  const auto is_flag_half = [](char32_t code) { return code >= 0x1F1E6 && code <= 0x1F1FF; };
  Character last = CharacterAt(text, at);
  size_t end = at + last.size;
  if (const Character next = CharacterAt(text, end);
      is_flag_half(last.code) && is_flag_half(next.code)) {
    return last.size + next.size;
  }
  for (Character next; (next = CharacterAt(text, end)).code >= 0x80; end += next.size) {
    const bool attaches = InCategories(next.code, U_GC_M_MASK | U_GC_CF_MASK) ||
                          u_hasBinaryProperty(next.code, UCHAR_EMOJI_MODIFIER) != 0 ||
                          (last.code == kZeroWidthJoiner && InCategories(next.code, U_GC_S_MASK));
    if (!attaches || IsSpace(next.code)) break;
    last = next;
  }
  return end - at;
}

bool IsInvisible(absl::string_view space) {
  while (absl::ConsumePrefix(&space, "\u200B") || absl::ConsumePrefix(&space, "\uFEFF")) {
  }
  return space.empty();
}

absl::string_view TrimSpace(absl::string_view text) {
  for (Character c; IsSpace((c = CharacterAt(text, 0)).code);) text.remove_prefix(c.size);
  for (Character c; IsSpace((c = CharacterBefore(text, text.size())).code);) {
    text.remove_suffix(c.size);
  }
  return text;
}

CaseShape ShapeOf(absl::string_view word) {
  size_t lower = 0;
  size_t upper = 0;
  size_t inner_upper = 0;  // Not at the start of the word or of a hyphenated part.
  bool starts_upper = false;
  char32_t previous = '-';
  for (size_t at = 0; at < word.size();) {
    const Character c = CharacterAt(word, at);
    if (IsLowercase(c.code)) {
      ++lower;
    } else if (IsUppercase(c.code)) {
      starts_upper |= lower + upper == 0;
      ++upper;
      inner_upper += previous == '-' ? 0 : 1;
    }
    previous = c.code;
    at += c.size;
  }
  if (upper == 0) return lower == 0 ? CaseShape::kUncased : CaseShape::kLower;
  if (lower == 0) return upper == 1 ? CaseShape::kCapitalized : CaseShape::kUpper;
  return starts_upper && inner_upper == 0 ? CaseShape::kCapitalized : CaseShape::kMixed;
}

std::string ToLower(absl::string_view word, const std::string& language) {
  if (HasPlainCasing(word, language)) return absl::AsciiStrToLower(word);
  return MapCase(icu::CaseMap::utf8ToLower, word, language);
}

std::string ToUpper(absl::string_view word, const std::string& language) {
  if (HasPlainCasing(word, language)) return absl::AsciiStrToUpper(word);
  return MapCase(icu::CaseMap::utf8ToUpper, word, language);
}

std::string Capitalize(absl::string_view word, const std::string& language) {
  const Character first = CharacterAt(word, 0);
  // Georgian has capitals, but starts no word with one.
  if (u_totitle(first.code) == static_cast<UChar32>(first.code)) return std::string(word);
  const size_t size = language == "nl" && absl::StartsWith(word, "ij") ? 2 : first.size;
  // A Greek initial keeps the accent that a word in capitals loses.
  return absl::StrCat(ToUpper(word.substr(0, size), language == "el" ? "" : language),
                      word.substr(size));
}

bool IsAmong(absl::string_view word, absl::string_view words) {
  if (word.empty()) return false;
  for (size_t at = words.find(word); at != absl::string_view::npos; at = words.find(word, at + 1)) {
    const size_t end = at + word.size();
    if ((at == 0 || words[at - 1] == ' ') && (end == words.size() || words[end] == ' '))
      return true;
  }
  return false;
}

}  // namespace weft
