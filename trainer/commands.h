#ifndef WEFT_TRAINER_COMMANDS_H_
#define WEFT_TRAINER_COMMANDS_H_

#include "cli/command.h"
#include "cli/input_flags.h"

namespace weft {

// Each adds one subcommand of weft-train, and is defined in the file of its name.
void AddBuildCommand(Command program);
void AddPairsCommand(Command program);
void AddRememberCommand(Command program);
void AddForgetCommand(Command program);
void AddCleanCommand(Command program);
void AddAddCheckerCommand(Command program);
void AddClassesCommand(Command program);
void AddAlignCommand(Command program);
void AddLmCommand(Command program);
void AddMixCommand(Command program);
void AddTuneCommand(Command program);
void AddEvalCommand(Command program);
void AddExportCommand(Command program);

// --threads, which defaults to every core.
void AddThreadsFlag(Command command, int* threads);

// --source with --target, and --corpus.
void AddCorpusFlags(Command command, std::string* source, std::string* target,
                    std::vector<std::string>* paths);

// --dev-source, --dev-target and --dev-corpus. `purpose` is the help of the first.
void AddDevFlags(Command command, std::string* source, std::string* target,
                 std::vector<std::string>* paths, const std::string& purpose);

// --no-check-step.
void AddStepCheckFlag(Command command, bool* check);

// --source-lang and --target-lang.
void AddLanguageFlags(Command command, std::string* source, std::string* target,
                      bool required = true);

}  // namespace weft

#endif  // WEFT_TRAINER_COMMANDS_H_
