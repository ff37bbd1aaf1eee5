#ifndef WEFT_BUILD_STAGE_INPUTS_H_
#define WEFT_BUILD_STAGE_INPUTS_H_

#include <cstdint>
#include <string>

#include "build/build_options.h"

namespace weft {

// A pipe cannot be read twice, so it may always have changed.
inline constexpr uint64_t kUnknownInputs = 2;

// A hash of the files that the stage reads besides the corpus, or 0 if there are none. `text` is
// how it splits their text into tokens.
uint64_t HashStageInputs(const std::string& stage, const BuildOptions& options,
                         const TextSettings& text);

}  // namespace weft

#endif  // WEFT_BUILD_STAGE_INPUTS_H_
