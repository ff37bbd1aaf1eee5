#ifndef WEFT_TEXT_TOKENIZE_ANALYZER_H_
#define WEFT_TEXT_TOKENIZE_ANALYZER_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "text/inflection.h"
#include "text/tokenize/accelerator.h"
#include "text/tokenize/escapes.h"
#include "text/tokenize/language.h"
#include "text/tokenize/mapped_text.h"
#include "text/tokenize/markup.h"
#include "text/tokenize/numbers.h"
#include "text/tokenize/token.h"
#include "text/tokenize/truecaser.h"

namespace weft {

// The syntax that surrounds a subflow, and so applies inside it.
struct TextContext {
  Escapes escapes;
  bool plural = false;      // "#" is a placeholder.
  bool in_message = false;  // Braces are syntax, and an apostrophe before one quotes it.
  int depth = 0;
  TextSyntax syntax;
};

// A text and its tokens, which point into `text`. That has its escapes undone, its accents
// composed, and no accelerator or invisible marks. In it and in `original()`, a tag that cut a word
// stands at the word's edge.
struct AnalyzedText : TokenizedText, MappedText {
  // Text inside a tag or placeholder that is translated separately, such as the value of `alt`.
  struct Subflow {
    ByteRange range;  // In the original.
    std::shared_ptr<AnalyzedText> text;
  };

  AnalyzedText() = default;
  AnalyzedText(const AnalyzedText&) = delete;
  AnalyzedText& operator=(const AnalyzedText&) = delete;

  // Where a token stands in the original.
  ByteRange Place(const Token& token) const;

  std::optional<Accelerator> accelerator;
  ByteRange accelerator_range;      // In the original.
  TextContext context;              // With the text's own escapes.
  std::vector<Subflow> subflows;    // In order.
  std::vector<ByteRange> rejoined;  // The words that tags cut, with those tags, in order.
};

// Makes a model's tokens of the text of one side.
struct Analyzer {
  // Replaces what `result` held.
  void Analyze(absl::string_view text, AnalyzedText& result, const TextContext& context = {}) const;

  bool tokenized = true;  // Then text is only split at spaces, and is one sentence.
  // Escapes, subflows and all that FindMarks() finds. Models of format 1 were trained without.
  bool reads_markup = true;
  bool reads_accelerators = true;
  bool moves_tags = true;  // Out of words.
  // A Hebrew abbreviation is one token. Models before format 3 were trained on its pieces.
  bool joins_gershayim = true;
  Language language;
  NumberStyle numbers;
  Inflection inflection;
  std::string accelerator_marks;  // Those that the corpus used.
  bool dollar_amounts = false;    // As for SpanLength().
  SpanRules span_rules;
  Truecaser truecaser;
};

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_ANALYZER_H_
