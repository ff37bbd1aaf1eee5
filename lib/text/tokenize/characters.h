#ifndef WEFT_TEXT_TOKENIZE_CHARACTERS_H_
#define WEFT_TEXT_TOKENIZE_CHARACTERS_H_

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/strings/string_view.h"

namespace weft {

struct Character {
  char32_t code = 0;  // U+FFFD for an invalid byte.
  size_t size = 0;    // 0 beyond either end of the text.
};

Character CharacterAt(absl::string_view text, size_t at);
Character CharacterBefore(absl::string_view text, size_t at);

bool IsAscii(absl::string_view text);

std::string Utf8Of(char32_t code);

inline bool IsOneOf(char32_t code, std::u32string_view codes) {
  return codes.find(code) != std::u32string_view::npos;
}

// With no-break and zero-width spaces.
bool IsSpace(char32_t code);
bool IsLetter(char32_t code);
bool IsDigit(char32_t code);
bool IsLowercase(char32_t code);
bool IsUppercase(char32_t code);

// A letter, a number, an underscore, or a mark that attaches to one.
bool IsWordCharacter(char32_t code);

// A letter of a script that puts no spaces between words: Han, kana, Thai, Lao, Khmer, Burmese.
bool IsUnspaced(char32_t code);

// A word character of any other script.
inline bool ContinuesWord(char32_t code) { return IsWordCharacter(code) && !IsUnspaced(code); }

// Chinese and Japanese punctuation, which carries its own space.
bool IsWidePunctuation(char32_t code);

bool IsCurrencySign(char32_t code);

// Whether it ends a sentence in any script that has it.
bool IsSentenceTerminal(char32_t code);

bool IsHebrewLetter(char32_t code);
bool IsRightToLeft(char32_t code);

// A letter of a script that has spaces between words, but no capitals.
bool IsCaselessLetter(char32_t code);

// Whether a symbol is drawn as an emoji, as "©" alone is not.
bool IsEmoji(absl::string_view symbol);

// Bytes in the symbol that starts at `at`, with all the parts of an emoji.
size_t SymbolLength(absl::string_view text, size_t at);

// Whether a run of white space takes no room: it holds only zero-width spaces.
bool IsInvisible(absl::string_view space);

// Without the spaces at either end.
absl::string_view TrimSpace(absl::string_view text);

// "3", "cat", "Cat" (also "A" and "Jean-Paul"), "CAT", "nM".
enum class CaseShape { kUncased, kLower, kCapitalized, kUpper, kMixed };
CaseShape ShapeOf(absl::string_view word);

// `language` is an ISO 639 code; Turkish, Greek and a few more have rules of their own.
std::string ToLower(absl::string_view word, const std::string& language);
std::string ToUpper(absl::string_view word, const std::string& language);
std::string Capitalize(absl::string_view word, const std::string& language);

// Whether `word` is one of the space-separated `words`.
bool IsAmong(absl::string_view word, absl::string_view words);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_CHARACTERS_H_
