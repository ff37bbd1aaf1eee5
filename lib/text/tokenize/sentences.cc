#include "text/tokenize/sentences.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "absl/types/span.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

bool StartsLowercase(const Token& token) { return IsLowercase(CharacterAt(token.text, 0).code); }

bool IsElided(const Token& token, const Language& language) {
  return token.text[0] == '\'' && IsAmong(token.text.substr(1), language.elided_words);
}

// Tabs, columns and line breaks part blocks, but a long line that was only wrapped goes on. In
// Markdown, only a short line can end one, and in HTML, white space is never layout.
void MarkBlocks(TextFormat format, std::vector<Token>& tokens) {
  if (format == TextFormat::kHtml) return;
  const bool markdown = format == TextFormat::kMarkdown;
  constexpr ptrdiff_t kShortestWrappedLine = 30;
  const char* line_start = tokens.front().surface.data();
  for (size_t i = 1; i < tokens.size(); ++i) {
    Token& token = tokens[i];
    if (token.space.empty() || token.space == " ") continue;
    const auto newlines = std::count(token.space.begin(), token.space.end(), '\n');
    if (newlines == 0) {
      token.starts_block |= !markdown && (absl::StrContains(token.space, '\t') ||
                                          absl::StrContains(token.space, "   "));
      continue;
    }
    const Token& last = tokens[i - 1];
    const bool flows = StartsLowercase(token) ||
                       (StartsLowercase(last) && token.kind == TokenKind::kWord &&
                        token.space.size() == 1 && ShapeOf(token.text) == CaseShape::kUpper);
    const bool is_long = token.space.data() - line_start >= kShortestWrappedLine;
    const bool goes_on = flows && (IsWordLike(last.kind) || last.text == ",");
    const bool wrapped = newlines == 1 && (markdown ? goes_on || is_long : goes_on && is_long);
    token.starts_block |= !wrapped;
    line_start = token.surface.data();
  }
}

bool MayEndSentence(const Token& token, const Language& language) {
  if (token.kind == TokenKind::kPunctuation) {
    return EndsSentence(token.text) || (token.text == ";" && language.code == "el");
  }
  if (token.kind == TokenKind::kSymbol) {
    return token.text[0] != '.' && IsSentenceTerminal(CharacterAt(token.text, 0).code);
  }
  absl::string_view word = token.text;
  return absl::ConsumeSuffix(&word, ".") &&
         IsAmong(ToLower(word, language.code), language.final_abbreviations);
}

bool TrailsSentence(const Token& token) {
  return IsClosingQuote(token.text) || EndsSentence(token.text) ||
         IsAmong(token.text, ") ] ' 」 』 ）");
}

// Whether a sentence starts at `next`, given that `stop` may have ended one.
bool StartsAfter(const Token& stop, const std::vector<Token>& tokens, size_t next,
                 const Language& language) {
  if (stop.text == "．" && next > 1 && tokens[next - 2].kind == TokenKind::kNumber &&
      tokens[next].kind == TokenKind::kNumber && tokens[next].space.empty()) {
    return false;  // A decimal point.
  }
  if (IsWidePunctuation(CharacterAt(stop.text, 0).code)) {
    // A quotation is followed by the verb that reports it.
    return &tokens[next - 1] == &stop || !IsAmong(tokens[next - 1].text, "」 』 ）");
  }
  if (tokens[next].space.empty() && tokens[next].kind != TokenKind::kUnspaced) return false;
  if (IsAmong(tokens[next].text, ", ; :")) return false;
  const size_t limit = std::min(tokens.size(), next + 4);
  while (next < limit && (!IsWordLike(tokens[next].kind) || IsElided(tokens[next], language))) {
    ++next;
  }
  if (next == limit || ShapeOf(tokens[next].text) == CaseShape::kLower) {
    return next < limit && tokens[next].kind == TokenKind::kSpan && stop.text == ".";
  }
  return !IsWordLike(stop.kind) || IsUppercase(CharacterAt(tokens[next].text, 0).code);
}

// What the capitals of a whole sentence are due to.
CaseContext SentenceContext(absl::Span<const Token> sentence) {
  size_t upper = 0;
  size_t lower = 0;
  size_t capitalized = 0;
  size_t long_lower = 0;                  // Titles leave short words alone.
  CaseShape shape = CaseShape::kUncased;  // In the end, that of the last word.
  for (const Token& token : sentence) {
    if (token.kind != TokenKind::kWord) continue;
    shape = ShapeOf(token.text);
    upper += shape == CaseShape::kUpper ? 1 : 0;
    lower += shape == CaseShape::kLower ? 1 : 0;
    capitalized += shape == CaseShape::kCapitalized && token.text.size() > 2 ? 1 : 0;
    long_lower += shape == CaseShape::kLower && token.text.size() > 4 ? 1 : 0;
  }
  if (upper >= 2 && capitalized == 0 && upper >= 3 * lower) return CaseContext::kCapitals;
  const bool title = capitalized >= 2 && long_lower == 0 && capitalized >= lower &&
                     shape != CaseShape::kLower && !IsAmong(sentence.back().text, ". ? ! ”");
  return title ? CaseContext::kTitle : CaseContext::kNone;
}

void MarkCaseContexts(const Language& language, absl::Span<Token> sentence) {
  const CaseContext context = SentenceContext(sentence);
  bool initial = true;
  for (size_t i = 0; i < sentence.size(); ++i) {
    Token& token = sentence[i];
    token.context = initial && context != CaseContext::kCapitals ? CaseContext::kInitial : context;
    // The number of a list item does not start the sentence.
    const bool label = i == 0 && token.kind == TokenKind::kNumber && sentence.size() > 1 &&
                       sentence[1].text == ")";
    if (IsWordLike(token.kind)) {
      initial = label || (initial && IsElided(token, language));
    } else {
      initial |= token.text == ":" || IsOpeningQuote(token.text) || IsAmong(token.text, "¿ ¡");
    }
  }
}

}  // namespace

void MarkSentences(const Language& language, TextFormat format, std::vector<Token>& tokens) {
  if (tokens.empty()) return;
  MarkBlocks(format, tokens);
  tokens.front().starts_sentence = true;
  const Token* stop = nullptr;
  for (size_t i = 0; i < tokens.size(); ++i) {
    Token& token = tokens[i];
    if (token.starts_block || (stop != nullptr && !TrailsSentence(token))) {
      token.starts_sentence = token.starts_block || StartsAfter(*stop, tokens, i, language);
      stop = nullptr;
    }
    if (MayEndSentence(token, language)) stop = &token;
  }
  for (size_t begin = 0, end = 0; begin < tokens.size(); begin = end) {
    end = SentenceEnd(tokens, begin);
    MarkCaseContexts(language, {&tokens[begin], end - begin});
  }
}

size_t SentenceEnd(const std::vector<Token>& tokens, size_t begin) {
  size_t end = begin + 1;
  while (end < tokens.size() && !tokens[end].starts_sentence) ++end;
  return end;
}

}  // namespace weft
