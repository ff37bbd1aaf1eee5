#ifndef WEFT_CLI_COMPLETION_H_
#define WEFT_CLI_COMPLETION_H_

#include <string>

#include "cli/command_spec.h"

// Scripts that complete subcommands, flags and choices. A value shown as FILE, PATH or NAME=PATH
// completes to any path, and one shown as DIR to a folder.

namespace weft {

std::string BashCompletion(const CommandSpec& program);
std::string ZshCompletion(const CommandSpec& program);
std::string FishCompletion(const CommandSpec& program);

}  // namespace weft

#endif  // WEFT_CLI_COMPLETION_H_
