#ifndef WEFT_TEXT_MARKUP_MATCH_H_
#define WEFT_TEXT_MARKUP_MATCH_H_

#include <optional>

#include "text/text_processor.h"
#include "text/tokenize/analyzer.h"

namespace weft {

// The first place on each side where a source and its translation disagree, in bytes of the texts
// as they were given. A range is empty if that side has nothing amiss.
struct MarkupMismatch {
  ByteRange source;
  ByteRange target;
};

// Set unless both texts have the same placeholders, and those such as "%s" in the same order. A
// translation may number them, as "%2$s" does, to change their order.
std::optional<MarkupMismatch> ComparePlaceholders(const AnalyzedText& source,
                                                  const AnalyzedText& target);

// Whether a program that fills in the source's placeholders could not use this translation. This is
// more lenient than ComparePlaceholders(), as it judges what a person wrote. A translator may
// change an address, a path, an option, the width of a field or the format of a date, may repeat a
// named placeholder, and in a plural form may spell out the count: "%d file" is "un fichier".
bool BreaksPlaceholders(const TextProcessor& processor, const AnalyzedText& source,
                        const AnalyzedText& target);

// Set unless both have the same tags, paired alike. Text that is translated inside a tag, such as
// the value of `alt`, may differ.
std::optional<MarkupMismatch> CompareTags(const AnalyzedText& source, const AnalyzedText& target);

}  // namespace weft

#endif  // WEFT_TEXT_MARKUP_MATCH_H_
