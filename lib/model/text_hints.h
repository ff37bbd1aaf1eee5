#ifndef WEFT_MODEL_TEXT_HINTS_H_
#define WEFT_MODEL_TEXT_HINTS_H_

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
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

// Writes the words that hints have as those do, where the truecaser would write them otherwise.
class HintCase {
 public:
  // `outcomes` has one for each hint. One that is left out has no say.
  HintCase(const TextProcessor& text, absl::Span<const TextHint> hints,
           absl::Span<const HintOutcome> outcomes);

  void Apply(const PreparedSentence& source, Hypothesis& hypothesis) const;

 private:
  absl::flat_hash_map<std::string, std::string> written_;  // By token, from the first that has it.
};

}  // namespace weft

#endif  // WEFT_MODEL_TEXT_HINTS_H_
