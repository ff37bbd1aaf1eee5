#ifndef WEFT_TRAINER_OUTPUT_CHECK_H_
#define WEFT_TRAINER_OUTPUT_CHECK_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "cli/command.h"

namespace weft {

// Fails if one of the flags `outputs` would replace a file of a model, or what another flag of the
// command names, under any spelling or link. Call it before the work.
absl::Status CheckOutputs(Command command, const std::vector<std::string>& outputs);

}  // namespace weft

#endif  // WEFT_TRAINER_OUTPUT_CHECK_H_
