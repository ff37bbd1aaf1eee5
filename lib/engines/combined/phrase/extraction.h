#ifndef WEFT_ENGINES_COMBINED_PHRASE_EXTRACTION_H_
#define WEFT_ENGINES_COMBINED_PHRASE_EXTRACTION_H_

#include <vector>

#include "absl/types/span.h"
#include "engines/combined/phrase/phrase_pair.h"
#include "text/alignment.h"

namespace weft {

struct ExtractedPhrase {
  Segment span;
  PhraseLinks links;
  Orientation after_previous = kMonotone;
  Orientation before_next = kMonotone;
};

// Every phrase pair of one sentence pair that has a link, and no link to a word outside it.
// Lengths are at most kMaxPhraseLength.
std::vector<ExtractedPhrase> ExtractPhrases(int source_size, int target_size,
                                            absl::Span<const Link> links, int max_source_length,
                                            int max_target_length);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_EXTRACTION_H_
