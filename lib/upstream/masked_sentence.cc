#include "upstream/masked_sentence.h"

#include <re2/re2.h>

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace weft {
namespace {

// A stand-in as it may come back: in lower case, or with a space inside.
const RE2& StandInPattern() {
  static const RE2* const pattern = new RE2(R"((?i)\b((XZ*) ?(\d{1,4}))\b)");
  return *pattern;
}

std::string WriteTokens(absl::Span<const Token> tokens, const std::string& prefix) {
  std::string text;
  int spans = 0;
  for (size_t i = 0; i < tokens.size(); ++i) {
    const Token& token = tokens[i];
    const bool is_span = token.kind == TokenKind::kSpan;
    // A stand-in must be a word of its own.
    const bool touches = i > 0 && IsWordLike(token.kind) && IsWordLike(tokens[i - 1].kind) &&
                         (is_span || tokens[i - 1].kind == TokenKind::kSpan);
    if (touches || (i > 0 && !token.space.empty())) text += ' ';
    absl::StrAppend(&text, is_span ? absl::StrCat(prefix, ++spans) : std::string(token.surface));
  }
  return text;
}

}  // namespace

MaskedSentence::MaskedSentence(absl::Span<const Token> tokens) {
  const std::string words = WriteTokens(tokens, "");
  re2::StringPiece rest(words);
  size_t longest = 0;
  for (re2::StringPiece letters; RE2::FindAndConsume(&rest, StandInPattern(), nullptr, &letters);)
    longest = std::max(longest, letters.size());
  // The bound keeps a forged sentence from growing with the square of its length.
  prefix_ = "X" + std::string(std::min<size_t>(longest, 8), 'Z');
  text_ = WriteTokens(tokens, prefix_);
  for (const Token& token : tokens) {
    if (token.kind == TokenKind::kSpan) spans_.emplace_back(token.surface);
  }
}

std::string MaskedSentence::Unmask(absl::string_view translation) const {
  std::string text;
  std::vector<bool> placed(spans_.size());
  const char* copied = translation.data();
  re2::StringPiece rest(translation.data(), translation.size());
  re2::StringPiece whole;
  std::string letters;
  for (size_t number = 0; !spans_.empty() && RE2::FindAndConsume(&rest, StandInPattern(), &whole,
                                                                 &letters, &number);) {
    if (!absl::EqualsIgnoreCase(letters, prefix_)) continue;
    text.append(copied, whole.data());
    copied = whole.data() + whole.size();
    if (number == 0 || number > spans_.size() || placed[number - 1]) continue;
    placed[number - 1] = true;
    text += spans_[number - 1];
  }
  return text.append(copied, translation.data() + translation.size());
}

}  // namespace weft
