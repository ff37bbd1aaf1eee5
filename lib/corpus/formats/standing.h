#ifndef WEFT_CORPUS_FORMATS_STANDING_H_
#define WEFT_CORPUS_FORMATS_STANDING_H_

#include <cstdint>
#include <string>

#include "absl/strings/string_view.h"

namespace weft {

// What a file says of an entry or a term. Of two marks, the later in this list holds, so
// std::max() combines them.
enum class Standing : uint8_t {
  kUnmarked,
  kApproved,
  kPreferred,
  // Those from here on are skipped.
  kUnreviewed,
  kMachineTranslated,
  kUnfinished,
  kFuzzy,
  kUntranslated,
  kRejected,
  kObsolete,
  kDeprecated,
  kForbidden,
  kLocked,
};

inline bool IsUsable(Standing standing) { return standing <= Standing::kPreferred; }

// For a standing that is not usable, the words that complete "skipped 3 ...".
absl::string_view SkipReason(Standing standing);

// The standing that a status such as "needs-review-translation", "NOT_RECOMMENDED" or
// "CasePermissive;NonTerm" gives. One that only denies approval gives kUnmarked.
Standing StandingOf(absl::string_view status);

// Whether a column, key or property of this name holds a status ("Usage status"), or says whether
// one applies ("Forbidden").
bool IsStatusField(absl::string_view name);

// The standing that such a field gives with this value.
Standing StandingOfField(absl::string_view name, absl::string_view value);

// In lower case and without ASCII's spaces and signs, so that all spellings of a name are equal.
std::string FoldName(absl::string_view name);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_STANDING_H_
