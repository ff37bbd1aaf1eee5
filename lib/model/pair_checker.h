#ifndef WEFT_MODEL_PAIR_CHECKER_H_
#define WEFT_MODEL_PAIR_CHECKER_H_

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "model/model.h"

namespace weft {

struct CheckedText;

// FAILED_PRECONDITION, with the way to add one, if the model has no checker.
absl::Status RequireChecker(const Model& model);

// Judges any translation of `source`. The terms of `glossary` count beside the model's own.
absl::StatusOr<Verdict> CheckPair(const Model& model, absl::string_view source,
                                  absl::string_view target, const TermIndex& glossary,
                                  const CallOptions& options);

// Gives one of Weft's own translations its confidence and its problems. The model has a checker.
// `usual_search` says that the translation's features are those of the default engine and beam.
void AssessTranslation(const LoadedParts& loaded, const CheckedText& source, bool usual_search,
                       Translation& translation);

}  // namespace weft

#endif  // WEFT_MODEL_PAIR_CHECKER_H_
