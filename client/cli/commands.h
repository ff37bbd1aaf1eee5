#ifndef WEFT_CLIENT_CLI_COMMANDS_H_
#define WEFT_CLIENT_CLI_COMMANDS_H_

#include "cli/command.h"

// The subcommands of `weft`.

namespace weft {

void AddTranslateCommand(Command program);
void AddScoreCommand(Command program);
void AddQueryLmCommand(Command program);
void AddPredictCommand(Command program);
void AddAlignPairsCommand(Command program);
void AddCheckCommand(Command program);
void AddModelsCommand(Command program);

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_COMMANDS_H_
