#ifndef WEFT_TEXT_TOKENIZE_INNER_TAGS_H_
#define WEFT_TEXT_TOKENIZE_INNER_TAGS_H_

#include <string>
#include <vector>

#include "text/tokenize/analyzer.h"

namespace weft {

// Gives the original of `text` with each tag that cuts a word moved to that word's edge, as in
// "<b>Open</b>" for "<b>O</b>pen", and adds to `words` the ranges that it rearranged. Tags keep
// their order, and all else keeps its place. If no tag cuts a word, it gives nothing.
std::string MoveTagsOutOfWords(const Analyzer& analyzer, const AnalyzedText& text,
                               std::vector<ByteRange>& words);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_INNER_TAGS_H_
