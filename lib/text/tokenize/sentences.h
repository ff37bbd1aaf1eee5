#ifndef WEFT_TEXT_TOKENIZE_SENTENCES_H_
#define WEFT_TEXT_TOKENIZE_SENTENCES_H_

#include <vector>

#include "text/text_processor.h"
#include "text/tokenize/language.h"
#include "text/tokenize/token.h"

namespace weft {

// Sets each token's `starts_sentence` and `context`, and `starts_block` where white space is
// layout.
void MarkSentences(const Language& language, TextFormat format, std::vector<Token>& tokens);

// Where the sentence that holds token `begin` ends.
size_t SentenceEnd(const std::vector<Token>& tokens, size_t begin);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_SENTENCES_H_
