#ifndef WEFT_NBEST_MOSES_LINE_H_
#define WEFT_NBEST_MOSES_LINE_H_

#include <cstdint>
#include <optional>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "nbest/entry.h"
#include "nbest/options.h"

// Lines of fields separated by "|||", as Moses, Marian, cdec and Joshua write them.

namespace weft {

// The number before the first "|||", if the line starts with one.
std::optional<uint64_t> MosesLineId(absl::string_view line);

// Sets all of `entry` that the line alone tells.
absl::Status ParseMosesLine(absl::string_view line, const NBestOptions& options, NBestEntry& entry);

// Whether a field has only the characters of "0-0 2-1".
bool LooksLikeLinks(absl::string_view field);

// Whether a token is the source span of a phrase, such as "|0-1|".
bool IsPhraseMarker(absl::string_view token);

}  // namespace weft

#endif  // WEFT_NBEST_MOSES_LINE_H_
