#ifndef WEFT_CORPUS_FORMATS_PLURAL_FORMS_H_
#define WEFT_CORPUS_FORMATS_PLURAL_FORMS_H_

#include <cstdint>
#include <optional>

#include "absl/strings/string_view.h"

namespace weft {

// The value for `n` of a Plural-Forms expression, which is C. Nothing if it is malformed, divides
// by zero, or nests more than 100 deep.
std::optional<uint64_t> EvaluatePluralForm(absl::string_view expression, uint64_t n);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_PLURAL_FORMS_H_
