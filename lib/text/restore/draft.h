#ifndef WEFT_TEXT_RESTORE_DRAFT_H_
#define WEFT_TEXT_RESTORE_DRAFT_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "text/restore/layout.h"
#include "text/text_processor.h"

namespace weft {

// A target token on its way into finished text.
struct DraftWord {
  std::string token;
  std::vector<int> sources;  // The source tokens that it is linked to, in order.
  const Constraint* constraint = nullptr;
  size_t constraint_word = 0;  // Which of the constraint's words it is.
  std::string surface;
  std::string space;       // Before it.
  std::string fixed = {};  // If set, its surface, whatever the style and the case.
};

using Draft = std::vector<DraftWord>;

// Whether the word is linked to any, or only to some, of the source tokens [begin, end).
bool IsLinkedTo(const DraftWord& word, size_t begin, size_t end);
bool IsLinkedOnlyTo(const DraftWord& word, size_t begin, size_t end);

// The engine's tokens, edited so that each constraint is there exactly once and ordered constraints
// are in order. Links that point outside the sentences are ignored.
Draft MakeDraft(const TranslatedSentence& translation, size_t source_size,
                absl::Span<const Constraint> constraints);

// The place in [first, last] that best parts the words linked to source tokens before `position`
// from the others. A constraint is not cut, unless the range leaves no choice.
size_t BestCut(const Draft& draft, size_t position, size_t source_size, size_t first, size_t last);

}  // namespace weft

#endif  // WEFT_TEXT_RESTORE_DRAFT_H_
