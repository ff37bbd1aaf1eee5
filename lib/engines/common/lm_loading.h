#ifndef WEFT_ENGINES_COMMON_LM_LOADING_H_
#define WEFT_ENGINES_COMMON_LM_LOADING_H_

#include <filesystem>
#include <vector>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "base/storage/part.h"
#include "engines/common/loaded_parts.h"

namespace weft {

// Writes the "lm" part; the first LM is the default. With `mixture_weights` the part also gives
// the mixture of all its LMs that predict words, in the order that LoadLmPart() names them.
void SaveLmPart(absl::Span<const LanguageModel* const> lms, const PartWriter& part,
                absl::Span<const double> mixture_weights = {});

// Adds each LM, and its feature, under the name of its form. The simpler forms of a class LM and
// the LMs inside a mixture are added too; a second of one form is "word2".
absl::Status LoadLmPart(const PartReader& part, LoadedParts& loaded);

// Adds an ARPA file as the LM "word".
absl::Status LoadArpaInto(const std::filesystem::path& path, LoadedParts& loaded);

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_LM_LOADING_H_
