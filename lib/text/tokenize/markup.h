#ifndef WEFT_TEXT_TOKENIZE_MARKUP_H_
#define WEFT_TEXT_TOKENIZE_MARKUP_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "text/text_processor.h"
#include "text/tokenize/mapped_text.h"

namespace weft {

// The user's own patterns of protected spans. Immutable and cheap to copy.
class SpanRules {
 public:
  // Fails, naming it, for a pattern that RE2 refuses or that matches empty text.
  static absl::StatusOr<SpanRules> Compile(absl::Span<const std::string> patterns);

  // The same for a request's patterns, which must not take long on any text. They are refused if
  // they are too large, and a match is at most 1 KiB.
  static absl::StatusOr<SpanRules> CompileBounded(absl::Span<const std::string> patterns);

  // The leftmost match from `at` on; empty, at the text's end, if there is none.
  absl::string_view Next(absl::string_view text, size_t at) const;

 private:
  struct Expression;
  std::shared_ptr<const Expression> expression_;
  size_t longest_match_ = UINT32_MAX;
};

// Markup that cannot be told where it stands, as HTML can, but only from its partner or its line.
struct Mark {
  enum Kind {
    kOpens,
    kCloses,
    kVoid,
    kSpan,
    kSpace,  // A line break inside a paragraph, with the markers of the blocks around it.
  };

  size_t offset = 0;
  size_t size = 0;
  Kind kind = kSpan;
  absl::string_view name = {};  // The same for both of a pair.
  bool block = false;           // It parts sentences.
  bool emphasis = false;        // A pair that is markup only while it holds something.
  size_t partner = 0;           // In Markdown, the offset of the other of its pair.
  ByteRange label = {};         // As for Tag.
};

struct MarkOptions {
  const SpanRules& rules;  // The model's.
  const TextSyntax& syntax;
  bool plural = false;  // The text is a branch of a plural, in which "#" is a span.
  bool dotted_ordinals = false;
};

// Finds Markdown, BBCode, Phrase's "{1>...<1}", ICU messages, and the matches of the user's
// patterns and of those in patterns.h, in order. `bare` is `text` with a semicolon for each sign
// that was written as an escape, and so is no syntax.
std::vector<Mark> FindMarks(absl::string_view text, absl::string_view bare,
                            const MarkOptions& options);

// Whether markup that opens, as "*" or ":name" does, may follow this character.
bool MayPrecedeMark(char32_t code);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_MARKUP_H_
