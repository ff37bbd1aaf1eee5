#ifndef WEFT_MODEL_SOURCE_TEXT_H_
#define WEFT_MODEL_SOURCE_TEXT_H_

#include <string>

#include "absl/types/span.h"
#include "model/model.h"

namespace weft {

// What a model can tell of its source language.

// A short sentence of the kind that it was trained on. Empty for a model of LMs alone.
std::string ExampleSource(const Model& model);

// The share of the first few hundred tokens of `texts` that it has seen.
double KnownShare(const Model& model, absl::Span<const std::string> texts);

}  // namespace weft

#endif  // WEFT_MODEL_SOURCE_TEXT_H_
