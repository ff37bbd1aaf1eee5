#include <memory>
#include <string>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "build/add_checker.h"
#include "trainer/commands.h"

namespace weft {
namespace {

struct AddCheckerArguments {
  std::string model;
  CorpusRequest training;
  CorpusRequest dev;
  int threads = 1;
};

absl::Status RunAddChecker(AddCheckerArguments arguments) {
  arguments.dev.input = arguments.training.input;
  WEFT_ASSIGN_OR_RETURN(const AddedChecker added, AddChecker(arguments.model, arguments.training,
                                                             arguments.dev, arguments.threads));
  return WriteFile(
      "-", absl::StrCat("Added a checker to ", arguments.model, ", from ", added.training_pairs,
                        " training pairs and ", added.dev_pairs, " dev pairs\n"));
}

}  // namespace

void AddAddCheckerCommand(Command program) {
  const auto arguments = std::make_shared<AddCheckerArguments>();
  const Command command =
      program.Subcommand("add-checker", "Give a model of an earlier release a checker");
  command.Add("--model", &arguments->model, "The model to change").Required().Shown("DIR");
  CorpusRequest& training = arguments->training;
  AddCorpusFlags(command, &training.source, &training.target, &training.paths);
  AddDevFlags(command, &arguments->dev.source, &arguments->dev.target, &arguments->dev.paths,
              "Text to fit the checker on; without it, the usual weights serve");
  AddEncodingFlag(command, &training.input);
  AddColumnsFlag(command, &training.input);
  AddThreadsFlag(command, &arguments->threads);
  command.Footer(
      "The corpus is the model's training text. A model that keeps its pairs needs none.");
  command.Action([arguments] { return RunAddChecker(*arguments); });
}

}  // namespace weft
