#include "text/tokenize/analyzer.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/inner_tags.h"
#include "text/tokenize/invisible.h"
#include "text/tokenize/subflows.h"
#include "text/tokenize/tokenizer.h"
#include "text/tokens.h"

namespace weft {
namespace {

// As FindMarks() takes it. In other formats, escaped markup is markup still.
absl::string_view BareText(const AnalyzedText& text, std::string& storage) {
  const TextFormat format = text.context.syntax.format;
  if (format != TextFormat::kMarkdown && format != TextFormat::kMessageFormat) return text.text;
  storage = text.text;
  for (size_t at = 0; at < storage.size(); ++at) {
    if (!absl::ascii_ispunct(storage[at])) continue;
    const absl::string_view written = text.Origin({&text.text[at], 1}).In(text.original());
    if (written.size() > 1 && absl::ascii_isascii(written[1])) storage[at] = ';';
  }
  return storage;
}

void SplitOrdinaryText(const Analyzer& analyzer, AnalyzedText& result) {
  const TextContext& context = result.context;
  std::vector<Mark> marks;
  if (std::string storage; analyzer.reads_markup) {
    marks = FindMarks(
        result.text, BareText(result, storage),
        {analyzer.span_rules, context.syntax, context.plural, analyzer.language.dotted_ordinals});
  }
  static_cast<TokenizedText&>(result) =
      TokenizeText(result.text, analyzer.language,
                   {analyzer.dollar_amounts, analyzer.reads_markup, marks, context.syntax.format,
                    analyzer.joins_gershayim});
}

void ReadOrdinaryText(const Analyzer& analyzer, absl::string_view text, AnalyzedText& result) {
  result.Reset(text);
  if (analyzer.reads_markup)
    result.Apply(result.context.escapes.Undo(text, result.context.syntax.IsDocument()));
  if (!IsAscii(result.text)) {
    result.Apply(RemoveInvisibleMarks(result.text, [&](absl::string_view word) {
      return analyzer.truecaser.Knows(ToLower(word, analyzer.language.code));
    }));
    result.ComposeAccents();
  }
  SplitOrdinaryText(analyzer, result);
}

std::optional<Accelerator> ChooseAccelerator(const Analyzer& analyzer, const AnalyzedText& text) {
  if (!analyzer.reads_accelerators || text.context.syntax.format == TextFormat::kMarkdown ||
      absl::string_view(text.text).find_first_of(kAcceleratorMarks) == absl::string_view::npos) {
    return std::nullopt;
  }
  const auto is_known = [&](absl::string_view word) { return analyzer.truecaser.Knows(word); };
  if (auto own = FindAccelerator(text.text, text, analyzer.accelerator_marks)) {
    // While the truecaser learns, no word is known yet.
    return !analyzer.truecaser.empty() && IsInIdentifier(text.text, *own, is_known) ? std::nullopt
                                                                                    : own;
  }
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
    // Neither a title nor a branch has blocks of its own.
    if (context.syntax.format == TextFormat::kMarkdown) context.syntax.format = TextFormat::kHtml;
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
  const auto word = std::partition_point(rejoined.begin(), rejoined.end(),
                                         [&](ByteRange each) { return each.end <= place.begin; });
  if (word != rejoined.end() && word->begin <= place.begin) return *word;
  if (accelerator && place.end == accelerator_range.end) {
    place.end = std::max(place.begin, accelerator_range.begin);
  }
  return place;
}

void Analyzer::Analyze(absl::string_view text, AnalyzedText& result,
                       const TextContext& context) const {
  result.context = context;
  result.accelerator.reset();
  result.subflows.clear();
  result.rejoined.clear();
  if (tokenized) {
    result.Reset(text);
    result.ComposeAccents();
    std::vector<absl::string_view> words;
    AppendTokens(result.text, words);
    static_cast<TokenizedText&>(result) = {};
    result.tokens.reserve(words.size());
    for (const absl::string_view word : words)
      result.tokens.push_back({std::string(word), word, " "});
    return;
  }
  if (context.syntax.format == TextFormat::kMessageFormat) {
    result.context.in_message = true;
    result.context.escapes.Set('\'', "''");
  }
  ReadOrdinaryText(*this, text, result);
  if (reads_markup && moves_tags) {
    const std::string moved = MoveTagsOutOfWords(*this, result, result.rejoined);
    if (!moved.empty()) ReadOrdinaryText(*this, moved, result);
  }
  result.accelerator = ChooseAccelerator(*this, result);
  if (const std::optional<Accelerator>& mark = result.accelerator) {
    result.accelerator_range =
        result.Origin(absl::string_view(result.text).substr(mark->offset, mark->size));
    result.Apply({{mark->offset, mark->size, ""}});
    SplitOrdinaryText(*this, result);
  }
  for (Token& token : result.tokens) {
    if (!reads_titles && token.context == CaseContext::kTitle) token.context = CaseContext::kNone;
    truecaser.Apply(language, token);
  }
  if (!result.context.escapes.empty()) result.context.escapes.AddImplied(RawSigns(result));
  if (reads_markup) AnalyzeSubflows(*this, result);
}

}  // namespace weft
