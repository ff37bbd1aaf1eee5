#ifndef WEFT_ENGINES_FST_REORDERING_CHOICE_H_
#define WEFT_ENGINES_FST_REORDERING_CHOICE_H_

#include <optional>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "decode/engine.h"
#include "engines/fst/fst_model.h"

namespace weft {

// "none", "output", "source" or "phrase".
absl::string_view ReorderingName(Reordering reordering);

// Chooses what is unset of `reordering` and `window`, by BLEU on a sample of the dev set under the
// engine's default weights. A slower setting must be clearly better. Logs the choice.
absl::StatusOr<ReorderingSetting> ChooseReordering(const Engine& engine,
                                                   absl::Span<const Sentence> sources,
                                                   absl::Span<const Sentence> references,
                                                   std::optional<Reordering> reordering,
                                                   std::optional<int> window, int threads);

}  // namespace weft

#endif  // WEFT_ENGINES_FST_REORDERING_CHOICE_H_
