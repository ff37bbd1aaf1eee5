#ifndef WEFT_MODEL_TEXT_HINTS_H_
#define WEFT_MODEL_TEXT_HINTS_H_

#include <string>
#include <utility>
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

// Word links cannot tell a message's branches apart, as they are so alike. So in a text with
// counts, a hint that has a line for each sentence, as an upstream's has, is cut at its lines
// instead. `by_sentence` is what SplitHints() gave.
void CutHintsAtLines(const LoadedParts& loaded, const PreparedText& text,
                     absl::Span<const TextHint> hints, const CallOptions& options,
                     std::vector<std::vector<Hint>>& by_sentence);

// What hints show and their tokens do not: the case of each word, and a label's access key.
class HintWriting {
 public:
  // `outcomes` has one for each hint. One that is left out has no say.
  HintWriting(const TextProcessor& text, absl::Span<const TextHint> hints,
              absl::Span<const HintOutcome> outcomes);

  // For TranslatedSentence::written. The first word takes its case from the source.
  std::vector<std::string> Written(absl::Span<const std::string> tokens) const;

  const std::string& access_key() const { return access_key_; }

 private:
  std::string access_key_;
  // By the token before and the token. The first is empty unless it explains a capital, as a colon
  // does.
  absl::flat_hash_map<std::pair<std::string, std::string>, std::string> written_;
};

}  // namespace weft

#endif  // WEFT_MODEL_TEXT_HINTS_H_
