#ifndef WEFT_TRAINER_MODEL_FLAGS_H_
#define WEFT_TRAINER_MODEL_FLAGS_H_

#include "cli/command.h"
#include "engines/registry/components.h"

namespace weft {

// Adds the flags of `weft-train build` that set each model's options, under a heading for each.
void AddModelFlags(Command build, Components& components);

}  // namespace weft

#endif  // WEFT_TRAINER_MODEL_FLAGS_H_
