#include "text/tokenize/analyzer.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/subflows.h"
#include "text/tokenize/tokenizer.h"
#include "text/tokens.h"

namespace weft {
namespace {

void SplitOrdinaryText(const Analyzer& analyzer, AnalyzedText& result) {
  std::vector<Mark> marks;
  if (analyzer.reads_markup) {
    marks = FindMarks(result.text, analyzer.span_rules, result.context.plural,
                      analyzer.language.dotted_ordinals);
  }
  static_cast<TokenizedText&>(result) = TokenizeText(
      result.text, analyzer.language, {analyzer.dollar_amounts, analyzer.reads_markup, marks});
}

std::optional<Accelerator> ChooseAccelerator(const Analyzer& analyzer, const AnalyzedText& text) {
  if (!analyzer.reads_accelerators ||
      text.text.find_first_of(kAcceleratorMarks.data()) == std::string::npos) {
    return std::nullopt;
  }
  if (auto own = FindAccelerator(text.text, text, analyzer.accelerator_marks)) return own;
  const auto is_known = [&](absl::string_view word) { return analyzer.truecaser.Knows(word); };
  for (const char& mark : kAcceleratorMarks) {
    if (!analyzer.reads_markup || absl::StrContains(analyzer.accelerator_marks, mark)) continue;
    auto other = FindAccelerator(text.text, text, {&mark, 1});
    if (other && IsLikelyAccelerator(text.text, text, *other, is_known)) return other;
  }
  return std::nullopt;
}

// The signs that the text writes without an escape.
std::string RawSigns(const AnalyzedText& text) {
  std::string signs;
  for (const Token& token : text.tokens) {
    const ByteRange place = text.Place(token);
    if (!IsWordLike(token.kind) && place.end - place.begin == 1) signs += token.surface[0];
  }
  return signs;
}

void AnalyzeSubflows(const Analyzer& analyzer, AnalyzedText& result) {
  constexpr int kDeepest = 6;
  if (result.context.depth == kDeepest) return;
  std::vector<SubflowSyntax> all;
  const auto search = [&](absl::string_view surface) {
    for (const SubflowSyntax& subflow : FindSubflows(surface)) all.push_back(subflow);
  };
  for (const Token& token : result.tokens) {
    if (token.kind == TokenKind::kSpan) search(token.surface);
  }
  for (const Tag& tag : result.tags) search(tag.surface);
  std::sort(all.begin(), all.end(), [](const SubflowSyntax& a, const SubflowSyntax& b) {
    return a.text.data() < b.text.data();
  });
  for (const SubflowSyntax& syntax : all) {
    result.context.in_message |= syntax.delimiter == '}';
    TextContext context = result.context;
    ++context.depth;
    context.plural |= syntax.plural;
    if (syntax.delimiter != '}') {
      context.escapes.Set(syntax.delimiter, syntax.delimiter == '"' ? "&quot;" : "&#39;");
    }
    AnalyzedText::Subflow subflow = {result.Origin(syntax.text), std::make_shared<AnalyzedText>()};
    analyzer.Analyze(subflow.range.In(result.original()), *subflow.text, context);
    if (!subflow.text->tokens.empty()) result.subflows.push_back(std::move(subflow));
  }
}

}  // namespace

ByteRange AnalyzedText::Place(const Token& token) const {
  ByteRange place = Origin(token.surface);
  if (accelerator && place.end == accelerator_range.end) {
    place.end = std::max(place.begin, accelerator_range.begin);
  }
  return place;
}

void Analyzer::Analyze(absl::string_view text, AnalyzedText& result,
                       const TextContext& context) const {
  result.Reset(text);
  result.context = context;
  result.accelerator.reset();
  result.subflows.clear();
  if (!tokenized && reads_markup) result.Apply(result.context.escapes.Undo(text));
  result.ComposeAccents();
  if (tokenized) {
    std::vector<absl::string_view> words;
    AppendTokens(result.text, words);
    static_cast<TokenizedText&>(result) = {};
    result.tokens.reserve(words.size());
    for (const absl::string_view word : words)
      result.tokens.push_back({std::string(word), word, " "});
    return;
  }
  SplitOrdinaryText(*this, result);
  result.accelerator = ChooseAccelerator(*this, result);
  if (const std::optional<Accelerator>& mark = result.accelerator) {
    result.accelerator_range =
        result.Origin(absl::string_view(result.text).substr(mark->offset, mark->size));
    result.Apply({{mark->offset, mark->size, ""}});
    SplitOrdinaryText(*this, result);
  }
  for (Token& token : result.tokens) truecaser.Apply(language, token);
  if (!result.context.escapes.empty()) result.context.escapes.AddImplied(RawSigns(result));
  if (reads_markup) AnalyzeSubflows(*this, result);
}

}  // namespace weft
