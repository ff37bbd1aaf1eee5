#ifndef WEFT_TEXT_TOKENIZE_TOKENIZER_H_
#define WEFT_TEXT_TOKENIZE_TOKENIZER_H_

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "text/tokenize/language.h"
#include "text/tokenize/markup.h"
#include "text/tokenize/token.h"

namespace weft {

struct TokenizerOptions {
  bool dollar_amounts = false;  // As for SpanLength().
  bool translate_no = false;    // An element that forbids translation is a span.
  absl::Span<const Mark> marks = {};
};

// Splits ordinary text into tokens and tags, and marks its sentences. Tokens keep their case.
// Takes any bytes, in time linear in their number.
TokenizedText TokenizeText(absl::string_view text, const Language& language,
                           const TokenizerOptions& options);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_TOKENIZER_H_
