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
  TextFormat format = TextFormat::kText;
  bool joins_gershayim = true;  // As for Analyzer.
};

// Splits ordinary text into tokens and tags, and marks its sentences. Tokens keep their case.
// Takes any bytes, in time linear in their number.
TokenizedText TokenizeText(absl::string_view text, const Language& language,
                           const TokenizerOptions& options);

// Whether the HTML element of this name, in any case, parts the text before it from its own.
bool IsBlockElement(absl::string_view name);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_TOKENIZER_H_
