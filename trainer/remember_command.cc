#include <memory>
#include <string>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "build/remember.h"
#include "trainer/commands.h"

namespace weft {
namespace {

struct RememberArguments {
  std::string model;
  CorpusRequest corpus;
  RememberOptions options;
};

absl::Status RunRemember(const RememberArguments& arguments) {
  if (arguments.corpus.empty()) return UsageError("give --source and --target, or --corpus");
  WEFT_ASSIGN_OR_RETURN(const RememberReport report,
                        Remember(arguments.model, arguments.corpus, arguments.options));
  return WriteFile("-",
                   absl::StrCat("Corrections in ", arguments.model, ": ", report.added, " added, ",
                                report.replaced, " replaced, ", report.total, " in all\n"));
}

}  // namespace

void AddRememberCommand(Command program) {
  const auto arguments = std::make_shared<RememberArguments>();
  const Command command =
      program.Subcommand("remember", "Add or replace pairs in a model's memory");
  command.Add("--model", &arguments->model, "A model of ordinary text").Required().Shown("DIR");
  CorpusRequest& corpus = arguments->corpus;
  AddCorpusFlags(command, &corpus.source, &corpus.target, &corpus.paths);
  AddEncodingFlag(command, &corpus.input);
  AddColumnsFlag(command, &corpus.input);
  command.Add("--check-language,!--no-check-language", &arguments->options.check_language,
              "Refuse a file that is not in the model's languages (default)");
  AddStepCheckFlag(command, &arguments->options.check_step);
  AddThreadsFlag(command, &arguments->options.threads);
  command.Footer("The folder changes in one step. A running server has the pairs once it reloads.");
  command.Action([arguments] { return RunRemember(*arguments); });
}

}  // namespace weft
