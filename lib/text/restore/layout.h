#ifndef WEFT_TEXT_RESTORE_LAYOUT_H_
#define WEFT_TEXT_RESTORE_LAYOUT_H_

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "text/stored_text.h"
#include "text/tokenize/analyzer.h"
#include "text/tokenize/term_index.h"

namespace weft {

// Source tokens whose translation is fixed: a protected span, a glossary's term, or a run that
// is copied.
struct Constraint {
  struct Word {
    std::string token;    // What the engine is told to give.
    std::string surface;  // What comes out in its place.
    std::string space;    // Before it.
    bool plain = false;   // Its surface holds no markup or escape, and so may need escaping.
  };

  int begin = 0;  // Positions in the sentence.
  int end = 0;
  std::vector<Word> target;  // Never empty.
  bool is_term = false;
  bool ordered = false;  // See IsOrderedSpan().
  bool copied = false;   // A term whose words are the source's own. See FindCopiedRuns().
  const Inflection* inflection = nullptr;  // As for ForcedSpan.
};

struct SentenceLayout {
  // Whether a constraint has any of the tokens [begin, end).
  bool IsConstrained(size_t begin, size_t end) const;

  absl::Span<const Token> tokens;
  std::vector<Constraint> constraints;  // In order.
  // Those that move with its words. Positions count from its first token, partners from its first
  // tag. The others are part of what lies between sentences.
  std::vector<Tag> tags;
  absl::string_view before;  // All since the sentence before.
  absl::string_view extent;  // Its tokens and those tags.
  std::vector<Term> terms;   // Those that glossaries call for, with their translations on one line.
};

// What translation must put back into an ordinary text.
struct TextLayout {
  // A term of `glossary` wins over one of `own_terms`. One that crosses the end of a sentence joins
  // two.
  TextLayout(std::shared_ptr<AnalyzedText> text, const TermIndex& glossary,
             const TermIndex& own_terms, const Analyzer& source_analyzer,
             const Analyzer& target_analyzer, const Surroundings* outer = nullptr);

  // Its own sentences, and then those of each subflow.
  void ForEachSentence(
      absl::FunctionRef<void(const TextLayout&, const SentenceLayout&)> visit) const;

  // Where a sentence stands in the original, with an accelerator at its edge.
  ByteRange Place(const SentenceLayout& sentence) const;

  std::shared_ptr<AnalyzedText> source;
  Surroundings surroundings;
  std::vector<SentenceLayout> sentences;
  absl::string_view after;           // What follows the last sentence.
  std::vector<TextLayout> subflows;  // One for each of the source's.
  // Tags that a term's translation brings itself. Positions in the text, in order.
  std::vector<const char*> replaced_tags;
};

// The words of a term's translation. None if it has only markup.
std::vector<Constraint::Word> TermWords(const Term& term, const Analyzer& target);

}  // namespace weft

#endif  // WEFT_TEXT_RESTORE_LAYOUT_H_
