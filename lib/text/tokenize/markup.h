#ifndef WEFT_TEXT_TOKENIZE_MARKUP_H_
#define WEFT_TEXT_TOKENIZE_MARKUP_H_

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace weft {

// The user's own patterns of protected spans. Immutable and cheap to copy.
class SpanRules {
 public:
  // Fails, naming it, for a pattern that RE2 refuses or that matches empty text.
  static absl::StatusOr<SpanRules> Compile(absl::Span<const std::string> patterns);

  // The leftmost match from `at` on; empty, at the text's end, if there is none.
  absl::string_view Next(absl::string_view text, size_t at) const;

 private:
  struct Expression;
  std::shared_ptr<const Expression> expression_;
};

// Markup that cannot be told where it stands, as HTML can, but only from its partner or its line.
struct Mark {
  enum Kind { kOpens, kCloses, kVoid, kSpan };

  size_t offset = 0;
  size_t size = 0;
  Kind kind = kSpan;
  absl::string_view name = {};  // The same for both of a pair.
  bool block = false;           // It parts sentences.
  bool emphasis = false;        // A pair that is markup only while it holds something.
};

// Finds Markdown, BBCode, Phrase's "{1>...<1}", ICU messages, ":name", "[[name]]" and the matches
// of `rules`, in order. In the branch of a `plural`, "#" is a span too.
std::vector<Mark> FindMarks(absl::string_view text, const SpanRules& rules, bool plural,
                            bool dotted_ordinals);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_MARKUP_H_
