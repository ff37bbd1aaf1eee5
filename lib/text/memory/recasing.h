#ifndef WEFT_TEXT_MEMORY_RECASING_H_
#define WEFT_TEXT_MEMORY_RECASING_H_

#include "text/restore/draft.h"
#include "text/tokenize/analyzer.h"

namespace weft {

// A stored pair, and a text with the words of its source in whatever case.
struct Recasing {
  const AnalyzedText& query;
  const AnalyzedText& source;
  const AnalyzedText& target;
  const Analyzer& source_side;
  const Analyzer& target_side;
};

// Gives `draft`, which has a word for each of the target's tokens, the query's first capital, or
// its capitals throughout. False if case makes a word of the query another word, as in "US" or
// "mW".
bool Recase(const Recasing& texts, Draft& draft);

}  // namespace weft

#endif  // WEFT_TEXT_MEMORY_RECASING_H_
