#ifndef WEFT_TEXT_TOKENIZE_TOKEN_H_
#define WEFT_TEXT_TOKENIZE_TOKEN_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace weft {

// What a model sees for any protected span. No text tokenises to it.
inline constexpr absl::string_view kSpanToken = "⟦span⟧";

// What a model sees for quotation marks of any style.
inline constexpr absl::string_view kOpeningQuote = "“";
inline constexpr absl::string_view kClosingQuote = "”";
inline constexpr absl::string_view kOpeningSingleQuote = "‘";
inline constexpr absl::string_view kClosingSingleQuote = "’";

enum class TokenKind : uint8_t {
  kWord,
  kUnspaced,  // A word of Chinese, Japanese, Thai and the like.
  kNumber,
  kSpan,
  kPunctuation,  // Spaced as the language has it.
  kSymbol,       // Spaced as the author had it.
};

TokenKind KindOf(absl::string_view token);
inline bool IsWordLike(TokenKind kind) { return kind < TokenKind::kPunctuation; }
bool IsOpeningQuote(absl::string_view token);
bool IsClosingQuote(absl::string_view token);
bool EndsSentence(absl::string_view token);

// Why a word may have capitals that are not its own.
enum class CaseContext : uint8_t {
  kNone,
  kInitial,   // It starts a sentence, a quotation, or what follows a colon.
  kTitle,     // It Is in a Title Like This.
  kCapitals,  // IT IS IN A SENTENCE LIKE THIS.
};

// The views of a token or tag point into the text.
struct Token {
  std::string text;  // For the model.
  absl::string_view surface;
  absl::string_view space;  // Before it. If tags part several runs, the longest.
  TokenKind kind = TokenKind::kWord;
  CaseContext context = CaseContext::kNone;
  bool starts_block = false;  // Layout, not punctuation, parts it from the token before.
  bool starts_sentence = false;
  // It is read as a quotation mark, but belongs to a word, as the apostrophe of "'90s" does.
  bool elides = false;
};

// The first of the stops, colons, question and exclamation marks that end the tokens, or else their
// number. The first token is never such a mark.
size_t FinalPunctuationStart(const std::vector<Token>& tokens);

struct Tag {
  absl::string_view surface;
  size_t position = 0;    // The token after it.
  size_t partner = 0;     // The tag that it opens or closes; itself if there is none.
  bool is_void = false;   // Complete in itself, as <img> is.
  bool emphasis = false;  // Markdown's, which is markup only while it holds something.
  bool styles = false;    // It only styles or wraps text, and so may stand inside a word.
  // If it closes a Markdown link whose text is also its label, that text.
  absl::string_view label = {};
};

struct TokenizedText {
  std::vector<Token> tokens;
  std::vector<Tag> tags;
};

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_TOKEN_H_
