#include "text/tokenize/analyzer.h"

#include <vector>

#include "io/normalize.h"
#include "text/tokenize/tokenizer.h"
#include "text/tokens.h"

namespace weft {

void Analyzer::Analyze(absl::string_view text, AnalyzedText& result) const {
  result.Reset(text);
  result.ComposeAccents();
  result.accelerator.reset();
  TokenizedText& split = result;
  if (tokenized) {
    std::vector<absl::string_view> words;
    AppendTokens(result.text, words);
    split = {};
    for (const absl::string_view word : words)
      split.tokens.push_back({std::string(word), word, " "});
    return;
  }
  split = TokenizeText(result.text, language, dollar_amounts);
  if (result.text.find_first_of(accelerator_marks) != std::string::npos) {
    result.accelerator = FindAccelerator(result.text, split, accelerator_marks);
  }
  if (result.accelerator) {
    result.Apply({{result.accelerator->offset, result.accelerator->size, ""}});
    split = TokenizeText(result.text, language, dollar_amounts);
  }
  for (Token& token : split.tokens) truecaser.Apply(language, token);
}

}  // namespace weft
