#ifndef WEFT_TEXT_RESTORE_TAGS_H_
#define WEFT_TEXT_RESTORE_TAGS_H_

#include <cstddef>
#include <vector>

#include "absl/types/span.h"
#include "text/restore/draft.h"
#include "text/tokenize/token.h"

namespace weft {

struct PlacedTag {
  size_t tag = 0;       // Index into the sentence's tags.
  size_t position = 0;  // The word of the draft that follows it.
};

// Every tag once, in the order to write them. A pair goes around the words linked to those that it
// held, within its parent. Tags whose partners are in other sentences keep their order.
// Emphasis for which no word is left is left out.
std::vector<PlacedTag> PlaceTags(absl::Span<const Tag> tags, size_t source_size,
                                 const Draft& draft);

}  // namespace weft

#endif  // WEFT_TEXT_RESTORE_TAGS_H_
