#ifndef WEFT_MODEL_TEXT_HINTS_H_
#define WEFT_MODEL_TEXT_HINTS_H_

#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "model/requests.h"

namespace weft {

class LoadedParts;

// The hints of each sentence of `text`. A hint for several sentences is cut where that leaves the
// fewest of its links to other sentences. One too long to be a translation of the text gives
// empty hints, and its entry of `outcomes` says so.
absl::StatusOr<std::vector<std::vector<Hint>>> SplitHints(const LoadedParts& loaded,
                                                          const PreparedText& text,
                                                          absl::Span<const TextHint> hints,
                                                          const TranslateOptions& options,
                                                          std::vector<HintOutcome>& outcomes);

}  // namespace weft

#endif  // WEFT_MODEL_TEXT_HINTS_H_
