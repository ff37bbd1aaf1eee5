#include "base/parallel/threads.h"
#include "trainer/commands.h"

namespace weft {

void AddThreadsFlag(Command command, int* threads) {
  *threads = AvailableCores();
  command.Add("--threads", threads, "Threads to use").Shown("N").Range(1, 1024);
}

void AddCorpusFlags(Command command, std::string* source, std::string* target,
                    std::vector<std::string>* paths) {
  const Flag sources =
      command.Add("--source", source, "Source text, a sentence a line").Shown("FILE");
  const Flag targets =
      command.Add("--target", target, "Its translation, line by line").Shown("FILE");
  sources.Needs(targets);
  targets.Needs(sources);
  command
      .Add("--corpus", paths,
           "Files, folders or archives of TMX, XLIFF, TBX, Qt .ts, PO, MO, xlsx, JSON Lines, TSV, "
           "CSV or "
           "\"source ||| target\"")
      .Shown("PATH");
}

void AddDevFlags(Command command, std::string* source, std::string* target,
                 std::vector<std::string>* paths, const std::string& purpose) {
  const Flag sources = command.Add("--dev-source", source, purpose).Shown("FILE");
  const Flag targets = command.Add("--dev-target", target, "Its translation").Shown("FILE");
  sources.Needs(targets);
  targets.Needs(sources);
  command.Add("--dev-corpus", paths, "The same in any format of --corpus").Shown("PATH");
}

void AddStepCheckFlag(Command command, bool* check) {
  command.Add("--check-step,!--no-check-step", check,
              "Leave out pairs whose two sides are out of step (default)");
}

void AddLanguageFlags(Command command, std::string* source, std::string* target, bool required) {
  for (const Flag flag : {command.Add("--source-lang", source, "A language code, such as en"),
                          command.Add("--target-lang", target, "A language code, such as fr")}) {
    flag.Shown("LANG");
    if (required) flag.Required();
  }
}

}  // namespace weft

int main(int argc, char** argv) {
  return weft::RunProgram("weft-train", "Makes, tunes and evaluates Weft's models.", argc, argv,
                          [](weft::Command program) {
                            weft::AddBuildCommand(program);
                            weft::AddPairsCommand(program);
                            weft::AddRememberCommand(program);
                            weft::AddForgetCommand(program);
                            weft::AddCleanCommand(program);
                            weft::AddAddCheckerCommand(program);
                            weft::AddClassesCommand(program);
                            weft::AddAlignCommand(program);
                            weft::AddLmCommand(program);
                            weft::AddMixCommand(program);
                            weft::AddTuneCommand(program);
                            weft::AddEvalCommand(program);
                            weft::AddExportCommand(program);
                          });
}
