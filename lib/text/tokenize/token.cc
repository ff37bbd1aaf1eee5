#include "text/tokenize/token.h"

#include "text/tokenize/characters.h"

namespace weft {

TokenKind KindOf(absl::string_view token) {
  const char32_t first = CharacterAt(token, 0).code;
  if (IsUnspaced(first)) return TokenKind::kUnspaced;
  if (IsDigit(first)) return TokenKind::kNumber;
  if (IsWordCharacter(first)) return TokenKind::kWord;
  if (token == kSpanToken) return TokenKind::kSpan;
  // A clitic, or a name such as ".NET".
  if ((first == '\'' || first == '.') && IsWordCharacter(CharacterAt(token, 1).code)) {
    return TokenKind::kWord;
  }
  const bool punctuation = IsWidePunctuation(first) || IsCurrencySign(first) ||
                           IsAmong(token, ", . ? ! : ; “ ” ‘ ’ ( ) ... % ¿ ¡ ، ؛ ؟ ۔ । ॥");
  return punctuation ? TokenKind::kPunctuation : TokenKind::kSymbol;
}

bool IsOpeningQuote(absl::string_view token) {
  return token == kOpeningQuote || token == kOpeningSingleQuote;
}

bool IsClosingQuote(absl::string_view token) {
  return token == kClosingQuote || token == kClosingSingleQuote;
}

bool EndsSentence(absl::string_view token) {
  return IsAmong(token, ". ? ! ... 。 ？ ！ ． ؟ ۔ । ॥");
}

size_t FinalPunctuationStart(const std::vector<Token>& tokens) {
  size_t at = tokens.size();
  while (at > 1 && (EndsSentence(tokens[at - 1].text) || IsAmong(tokens[at - 1].text, ": ：")) &&
         !tokens[at - 1].starts_block) {
    --at;
  }
  return at;
}

}  // namespace weft
