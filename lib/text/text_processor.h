#ifndef WEFT_TEXT_TEXT_PROCESSOR_H_
#define WEFT_TEXT_TEXT_PROCESSOR_H_

#include <forward_list>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "base/storage/part.h"
#include "text/alignment.h"
#include "text/pair_spool.h"

namespace weft {

enum class Side { kSource, kTarget };

struct TextSettings {
  std::string source_language;
  std::string target_language;
  // Text is tokens separated by spaces, and passes through untouched.
  bool tokenized = false;
  // The user's own patterns of protected spans, in RE2's syntax.
  std::vector<std::string> placeholders = {};
};

// Markup is recognised in every format. The format settles what a text alone leaves in doubt, such
// as whether an indented line is code.
enum class TextFormat { kText, kHtml, kMarkdown, kMessageFormat };

class SpanRules;

// What a request says about how its texts are written.
struct TextSyntax {
  // `format` is "text", "html", "markdown", "messageformat", or empty for the first.
  // `placeholders` are patterns of protected spans, in RE2's syntax.
  static absl::StatusOr<TextSyntax> Parse(absl::string_view format,
                                          absl::Span<const std::string> placeholders = {});

  bool IsDocument() const { return format == TextFormat::kHtml || format == TextFormat::kMarkdown; }

  TextFormat format = TextFormat::kText;
  std::shared_ptr<const SpanRules> placeholders = nullptr;  // Beside the model's own.
};

// Code points [begin, end) of a text. An invalid byte counts as one.
struct TextSpan {
  int32_t begin = 0;
  int32_t end = 0;

  friend bool operator==(TextSpan a, TextSpan b) { return a.begin == b.begin && a.end == b.end; }
};

// A model's tokens, and where each stands in the text as the user gave it.
struct SpannedTokens {
  std::vector<std::string> tokens;
  std::vector<TextSpan> spans;
};

// A source phrase and the translation it must get, both as ordinary text.
struct Term {
  std::string source;
  std::string target;
  bool verbatim = false;  // Otherwise the translation may be inflected.
};

// The tokens of many texts, end to end. Reuse one, and tokenised text costs no allocation.
struct TokenBatch {
  // Each points into the text that it came from, or into `storage`.
  std::vector<absl::string_view> tokens;
  std::forward_list<std::string> storage;

  void Clear() {
    tokens.clear();
    storage.clear();
  }
};

// One sentence of a text, ready for an engine.
struct PreparedSentence {
  std::vector<std::string> tokens;
  std::vector<ForcedSpan> forced;  // In order, not overlapping.
};

class TermIndex;
struct Analyzer;
struct FinishedText;
struct TextLayout;

// A text on its way through translation. It also keeps what Finish() puts back.
struct PreparedText {
  // None for blank text. Those of ICU branches and of attributes follow those around them.
  std::vector<PreparedSentence> sentences;
  // Null for tokenised text: Finish() then has only the tokens to go by.
  std::shared_ptr<const TextLayout> layout;
  std::vector<TextSpan> spans = {};  // Of the tokens, where there is no layout.
};

// An engine's output for one prepared sentence.
struct TranslatedSentence {
  std::vector<std::string> tokens;
  Links links;
  // If set, the memory's translation, which is written as it is. See Recaller.
  std::shared_ptr<const FinishedText> recalled = nullptr;
};

struct FinishedText {
  std::string text;
  // All sentences' tokens, for display: case and protected spans are restored.
  std::vector<std::string> source_tokens;
  std::vector<std::string> target_tokens;
  // One for each token: in the source as the user gave it, and in `text`.
  std::vector<TextSpan> source_spans;
  std::vector<TextSpan> target_spans;
  Links links;
  // Whether target tokens were added, dropped or moved, so that the engine's positions are stale.
  bool edited = false;
};

// Turns users' text into a model's tokens and back. Immutable, thread-safe and cheap to copy.
class TextProcessor {
 public:
  // For tokenised text.
  TextProcessor();

  // Learns casing and spacing from `pairs`; for a language model alone, leave the sources empty.
  // `glossary` applies to every translation.
  static absl::StatusOr<TextProcessor> Train(const TextSettings& settings,
                                             absl::Span<const TextPair> pairs,
                                             absl::Span<const Term> glossary, int threads);
  static absl::StatusOr<TextProcessor> Train(const TextSettings& settings, const PairSpool& pairs,
                                             absl::Span<const Term> glossary, int threads);
  static absl::StatusOr<TextProcessor> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  const TextSettings& settings() const;

  // The tokens that training sees for this text.
  std::vector<std::string> Tokenize(Side side, absl::string_view text) const;

  // The same, with their places.
  SpannedTokens TokenizeWithSpans(Side side, absl::string_view text) const;

  // The same for text to be scored, which another system may have tokenised and escaped.
  std::vector<std::string> TokenizeForScoring(Side side, absl::string_view text) const;

  // Appends the tokens of TokenizeForScoring() to `batch`. `text` must outlive them.
  void AppendForScoring(Side side, absl::string_view text, TokenBatch& batch) const;

  // Splits source text into sentences. A term of `glossary` wins over the model's own.
  PreparedText Prepare(absl::string_view text, absl::Span<const Term> glossary = {},
                       const TextSyntax& syntax = {}) const;

  // The same for many texts with one glossary, which must outlive its index.
  std::shared_ptr<const TermIndex> IndexGlossary(absl::Span<const Term> glossary) const;
  PreparedText PrepareWithIndex(absl::string_view text, const TermIndex& glossary,
                                const TextSyntax& syntax = {}) const;

  // Joins one translation per sentence into finished text. Whatever the engine did, each protected
  // span, number and forced term comes out once, and tags stay well formed.
  FinishedText Finish(const PreparedText& source,
                      absl::Span<const TranslatedSentence> translations) const;

  // Target tokens as plain text, for comparing with a reference.
  std::string Detokenize(absl::Span<const std::string> tokens) const;

  // What reads one side's text for a translation.
  const Analyzer& analyzer(Side side) const;

 private:
  class Impl;
  std::shared_ptr<const Impl> impl_;
};

}  // namespace weft

#endif  // WEFT_TEXT_TEXT_PROCESSOR_H_
