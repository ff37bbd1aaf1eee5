#ifndef WEFT_MODEL_PAIR_ALIGNER_H_
#define WEFT_MODEL_PAIR_ALIGNER_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "model/model.h"

namespace weft {

struct AlignedText {
  std::vector<std::string> tokens;  // The model's, spelt as the text has them.
  std::vector<TextSpan> spans;
  size_t unknown_tokens = 0;
};

struct AlignedPair {
  AlignedText source;
  AlignedText target;
  Links links;  // Sorted.
};

// FAILED_PRECONDITION if the model has no aligner.
absl::Status CheckCanAlign(const Model& model);

// Links the words of a pair that training need not have seen. Each text counts as one sentence.
absl::StatusOr<AlignedPair> AlignPair(const Model& model, absl::string_view source,
                                      absl::string_view target, const CallOptions& options);

}  // namespace weft

#endif  // WEFT_MODEL_PAIR_ALIGNER_H_
