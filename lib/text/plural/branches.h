// The branches of ICU's plural messages: which number each is for, and which the target needs.

#ifndef WEFT_TEXT_PLURAL_BRANCHES_H_
#define WEFT_TEXT_PLURAL_BRANCHES_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "text/restore/layout.h"
#include "text/text_processor.h"

namespace weft {

// Gives each sentence of `layout` its count: `count`, which may be kNoCount, or in a branch of a
// plural message a number that the target language chooses that branch for.
void MarkCounts(int32_t count, const Analyzer& source, const Analyzer& target, TextLayout& layout);

// A source text that has been written out for the target's plural forms.
struct PluralSource {
  // Where a span of `text` stands in the user's own.
  TextSpan Origin(TextSpan span) const;

  std::string text;
  std::vector<TextSpan> origins;  // One for each code point.
};

// Gives each plural message the branches that the target language needs, as copies of its own, and
// settles endings such as "(s)" by the count. Nothing if the text is right as it is.
std::optional<PluralSource> WriteOutPlurals(const TextProcessor& processor,
                                            const PreparedText& text);

// The pair itself if it is a plural form. If each side has one plural message, a form for each of
// the target's branches.
std::vector<TextPair> PluralFormsIn(const TextProcessor& processor, const TextPair& pair);

}  // namespace weft

#endif  // WEFT_TEXT_PLURAL_BRANCHES_H_
