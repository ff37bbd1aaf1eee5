#ifndef WEFT_ENGINES_COMBINED_PHRASE_FORMAT1_PHRASES_H_
#define WEFT_ENGINES_COMBINED_PHRASE_FORMAT1_PHRASES_H_

#include <memory>

#include "absl/status/statusor.h"
#include "base/storage/part.h"
#include "engines/combined/phrase/phrase_table.h"

namespace weft {

// Maps the phrase table of a format-1 model, given its whole part "combined" and the size of the
// target vocabulary. Format 1's other tables are those that format 2 has without quantisation, but
// for their indexes, which ShortKeyIndex reads.
absl::StatusOr<std::shared_ptr<const PhraseTable>> LoadFormat1Phrases(const PartReader& part,
                                                                      size_t target_words);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_FORMAT1_PHRASES_H_
