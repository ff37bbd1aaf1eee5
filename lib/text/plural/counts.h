// A count is the placeholder whose value chooses a message's plural form: "%d" in "%s has %d
// files". The engines see a sample number in its place, in training and in translation.

#ifndef WEFT_TEXT_PLURAL_COUNTS_H_
#define WEFT_TEXT_PLURAL_COUNTS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "text/pair_spool.h"
#include "text/tokenize/analyzer.h"

namespace weft {

struct CountPlace {
  // What follows the count. Only in English can a plural noun be told from other words.
  enum Counted : uint8_t { kNothing, kWord, kPluralNoun };

  size_t position = 0;
  Counted counted = kNothing;
  int evidence = 0;  // More is surer.
};

// The placeholder that is likeliest to hold `count`, by its type or name and by the words after it.
// Nothing if none may.
std::optional<CountPlace> FindCount(absl::Span<const Token> tokens, int32_t count,
                                    const Language& language);

// The token of `target` that is the same placeholder as that at `position` in `source`.
std::optional<size_t> FindSamePlaceholder(const AnalyzedText& source, size_t position,
                                          const AnalyzedText& target);

// The first of SampleCounts() that takes the same forms as `count` in both languages.
int32_t SampleFor(int32_t count, const Analyzer& source, const Analyzer& target);

// The edits of its original that make the English "file(s)" into "file" or "files".
std::vector<TextEdit> SettleEndings(const AnalyzedText& text, int32_t count,
                                    const Language& language);

// A plural form as the engines learn it, with a sample number for its count on both sides. Nothing
// if either side lacks the count.
std::optional<TextPair> WithSampleCount(const TextPair& form, const TextProcessor& processor);

// As BreaksPlaceholders(), but the form for a `count` up to 2 may have the count on one side alone:
// Arabic says "two files" in one word.
bool BreaksPluralForm(const TextProcessor& processor, const AnalyzedText& source,
                      const AnalyzedText& target, int32_t count);

}  // namespace weft

#endif  // WEFT_TEXT_PLURAL_COUNTS_H_
