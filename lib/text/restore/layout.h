#ifndef WEFT_TEXT_RESTORE_LAYOUT_H_
#define WEFT_TEXT_RESTORE_LAYOUT_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "text/tokenize/analyzer.h"
#include "text/tokenize/term_index.h"

namespace weft {

// Source tokens whose translation is fixed: a protected span or a glossary's term.
struct Constraint {
  struct Word {
    std::string token;    // What the engine is told to give.
    std::string surface;  // What comes out in its place.
    std::string space;    // Before it.
  };

  int begin = 0;  // Positions in the sentence.
  int end = 0;
  std::vector<Word> target;  // Never empty.
  bool is_term = false;
  bool ordered = false;  // See IsOrderedSpan().
};

struct SentenceLayout {
  absl::Span<const Token> tokens;
  std::vector<Constraint> constraints;  // In order.
  // Those that move with its words. Positions count from its first token, partners from its first
  // tag. The others are part of what lies between sentences.
  std::vector<Tag> tags;
  absl::string_view before;  // All since the sentence before.
};

// What translation must put back into an ordinary text.
struct TextLayout {
  // Fills the rest from `source`. A match that crosses the end of a sentence joins two.
  void Arrange(absl::Span<const TermMatch> matches, const Analyzer& target);

  AnalyzedText source;
  std::vector<SentenceLayout> sentences;
  absl::string_view after;  // The last sentence.
};

// The words of a term's translation. None if it has only markup.
std::vector<Constraint::Word> TermWords(const Term& term, const Analyzer& target);

}  // namespace weft

#endif  // WEFT_TEXT_RESTORE_LAYOUT_H_
