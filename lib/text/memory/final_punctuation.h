#ifndef WEFT_TEXT_MEMORY_FINAL_PUNCTUATION_H_
#define WEFT_TEXT_MEMORY_FINAL_PUNCTUATION_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "text/tokenize/analyzer.h"

namespace weft {

// The stops, colons, ellipses, question and exclamation marks that end a text, as ASCII.
std::string FinalPunctuationOf(const AnalyzedText& text);

// The text as it was written, without those marks and the space around it. Nothing if a tag follows
// them.
std::optional<std::string> WithoutFinalPunctuation(const AnalyzedText& text);

// Ends a translation with ASCII `marks`, in the target language's own signs and spacing.
std::string WithFinalPunctuation(const TextProcessor& processor, absl::string_view translation,
                                 absl::string_view marks, const Escapes& escapes);

}  // namespace weft

#endif  // WEFT_TEXT_MEMORY_FINAL_PUNCTUATION_H_
