#ifndef WEFT_TEXT_TOKENIZE_TOKENIZER_H_
#define WEFT_TEXT_TOKENIZE_TOKENIZER_H_

#include "absl/strings/string_view.h"
#include "text/tokenize/language.h"
#include "text/tokenize/token.h"

namespace weft {

// Splits ordinary text into tokens and tags, and marks its sentences. Tokens keep their case.
// `dollar_amounts` is as for SpanLength(). Takes any bytes, in time linear in their number.
TokenizedText TokenizeText(absl::string_view text, const Language& language, bool dollar_amounts);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_TOKENIZER_H_
