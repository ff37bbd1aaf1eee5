#ifndef WEFT_ENGINES_CLASSIFIER_DEFAULT_CHOICE_H_
#define WEFT_ENGINES_CLASSIFIER_DEFAULT_CHOICE_H_

#include <optional>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/parallel/communicator.h"
#include "engines/classifier/classifier_engine.h"

namespace weft {

// What the user has settled; the rest is chosen.
struct DefaultChoiceOptions {
  std::optional<bool> reorder;
  std::optional<int> window;
  Communicator comm;  // Its ranks divide the sentences. The result does not depend on it.
};

// The weights, window and reordering that give the best word accuracy on a sample of the dev set.
// Reordering takes several times as long, so it is switched on only if it removes a fifth of the
// errors; its weights are tuned either way. A dev set too small to judge by changes nothing.
absl::StatusOr<ClassifierDefaults> ChooseClassifierDefaults(const ClassifierEngine::Parts& parts,
                                                            absl::Span<const Sentence> sources,
                                                            absl::Span<const Sentence> references,
                                                            const DefaultChoiceOptions& options);

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_DEFAULT_CHOICE_H_
