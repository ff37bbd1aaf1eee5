#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "build/remember.h"
#include "trainer/commands.h"

namespace weft {
namespace {

struct ForgetArguments {
  std::string model;
  CorpusRequest corpus;
  std::vector<std::string> sources;
};

absl::Status RunForget(const ForgetArguments& arguments) {
  if (arguments.corpus.empty() && arguments.sources.empty())
    return UsageError("give --text, --corpus, or --source and --target");
  WEFT_ASSIGN_OR_RETURN(const ForgetReport report,
                        Forget(arguments.model, arguments.corpus, arguments.sources));
  return WriteFile(
      "-", absl::StrCat("Removed from ", arguments.model, ": ", report.corrections,
                        " of its corrections, ", report.corpus_pairs, " of its corpus' pairs\n"));
}

}  // namespace

void AddForgetCommand(Command program) {
  const auto arguments = std::make_shared<ForgetArguments>();
  const Command command = program.Subcommand("forget", "Remove pairs from a model's memory");
  command.Add("--model", &arguments->model, "A model of ordinary text").Required().Shown("DIR");
  command.Add("--text", &arguments->sources, "Remove every pair that has this source")
      .Shown("SOURCE");
  CorpusRequest& corpus = arguments->corpus;
  AddCorpusFlags(command, &corpus.source, &corpus.target, &corpus.paths);
  AddEncodingFlag(command, &corpus.input);
  AddColumnsFlag(command, &corpus.input);
  command.Footer(
      "A pair of a file is removed if both its sides match. The engines keep what they learnt "
      "from\n"
      "a pair until the next build into this folder, which leaves it out.");
  command.Action([arguments] { return RunForget(*arguments); });
}

}  // namespace weft
