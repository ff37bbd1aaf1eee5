#ifndef WEFT_TEXT_TOKENIZE_PATTERNS_H_
#define WEFT_TEXT_TOKENIZE_PATTERNS_H_

#include <cstddef>
#include <vector>

#include "absl/strings/string_view.h"
#include "text/tokenize/markup.h"
#include "text/tokenize/token.h"

// What is not prose: formulas, commands, nested messages, identifiers, date patterns and the like.
// One table in patterns.cc describes them.

namespace weft {

// The matches that are spans or markup, by their offsets. They may overlap; the first is to win.
std::vector<Mark> FindPatternMarks(absl::string_view text);

// Tokens [begin, end) of a text.
struct TokenRange {
  size_t begin = 0;
  size_t end = 0;
};

// The runs of tokens that a model sees as they are, but that a translation must copy: the table's
// other matches, and runs of emoji. They are in order, and hold no span. `tokens` are of `text`.
std::vector<TokenRange> FindCopiedRuns(absl::string_view text, const std::vector<Token>& tokens);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_PATTERNS_H_
