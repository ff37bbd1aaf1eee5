#ifndef WEFT_TEXT_TOKENIZE_ANALYZER_H_
#define WEFT_TEXT_TOKENIZE_ANALYZER_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "text/tokenize/accelerator.h"
#include "text/tokenize/language.h"
#include "text/tokenize/mapped_text.h"
#include "text/tokenize/token.h"
#include "text/tokenize/truecaser.h"

namespace weft {

// A text and its tokens, which point into it.
struct AnalyzedText : TokenizedText, MappedText {
  AnalyzedText() = default;
  AnalyzedText(const AnalyzedText&) = delete;
  AnalyzedText& operator=(const AnalyzedText&) = delete;

  std::optional<Accelerator> accelerator;
};

// Makes a model's tokens of the text of one side.
struct Analyzer {
  // Replaces what `result` held.
  void Analyze(absl::string_view text, AnalyzedText& result) const;

  bool tokenized = true;  // Then text is only split at spaces, and is one sentence.
  Language language;
  std::string accelerator_marks;
  bool dollar_amounts = false;  // As for SpanLength().
  Truecaser truecaser;
};

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_ANALYZER_H_
