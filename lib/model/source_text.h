#ifndef WEFT_MODEL_SOURCE_TEXT_H_
#define WEFT_MODEL_SOURCE_TEXT_H_

#include <string>

#include "absl/types/span.h"
#include "model/model.h"

namespace weft {

// What a model can tell of its languages.

// Among the loaded parts of a model that was told to forget pairs. Its vocabulary may still hold
// them.
struct HasForgottenPairs {};

// The start of a source sentence that it was trained on. Empty unless it keeps its whole corpus.
std::string ExampleSource(const Model& model);

// The share of the first few hundred tokens of `texts` that it has seen on one side.
double KnownShare(const Model& model, Side side, absl::Span<const std::string> texts);

}  // namespace weft

#endif  // WEFT_MODEL_SOURCE_TEXT_H_
