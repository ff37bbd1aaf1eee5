#ifndef WEFT_ENGINES_COMBINED_LESSONS_LEARNING_H_
#define WEFT_ENGINES_COMBINED_LESSONS_LEARNING_H_

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "engines/combined/lessons/lessons.h"
#include "engines/combined/search_tables.h"
#include "engines/common/loaded_parts.h"
#include "text/pair_spool.h"

namespace weft {

// `corrections` has the newest first. The result does not depend on `threads`.
absl::StatusOr<Lessons> LearnLessons(absl::Span<const TextPair> corrections,
                                     const LoadedParts& loaded, const SearchTableInputs& inputs,
                                     int threads);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_LESSONS_LEARNING_H_
