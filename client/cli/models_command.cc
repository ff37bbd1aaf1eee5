#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "base/utf8.h"
#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"

namespace weft {
namespace {

struct ModelsFlags {
  ConnectionFlags connection;
  bool json = false;
};

std::string DescribeForTerminal(const v1::ModelDescription& model) {
  std::vector<std::vector<std::string>> rows = {{"version", model.version()}};
  const auto add = [&](const char* heading, const auto& items, const auto& spell) {
    if (!items.empty()) rows.push_back({heading, absl::StrJoin(items, ", ", spell)});
  };
  if (!model.source_language().empty()) {
    rows.push_back({"languages", model.source_language() + " to " + model.target_language()});
  }
  rows.push_back({"text", model.tokenized() ? "tokenised" : "ordinary"});
  rows.push_back(
      {"size", absl::StrFormat("%.1f MB", static_cast<double>(model.size_bytes()) / 1e6)});
  add("engines", model.engines(),
      [](std::string* out, const auto& engine) { *out += engine.name(); });
  add("LMs", model.lms(), [](std::string* out, const v1::LmDescription& lm) {
    absl::StrAppend(out, lm.name(), " (", lm.form(), ", order ", lm.order(), ")");
  });
  add("features", model.features(), [](std::string* out, const v1::FeatureDescription& feature) {
    absl::StrAppend(out, feature.name(), feature.by_default() ? "" : " (on request)");
  });
  return EscapeControls(model.name()) + "\n" + FormatColumns(rows, "ll");
}

absl::Status RunModels(const ModelsFlags& flags) {
  WEFT_ASSIGN_OR_RETURN(const Connection connection, Connection::Open(flags.connection));
  v1::ListModelsRequest request;
  request.set_model(connection.model());
  const auto response = connection.client().ListModels(request);
  if (!response.ok()) return connection.Explain(response.status());
  std::string text;
  for (const v1::ModelDescription& model : response->models()) {
    const std::string& pinned = connection.model_version();
    if (!pinned.empty() && pinned != model.version()) {
      return absl::FailedPreconditionError(absl::StrCat("the model ", Quote(model.name()),
                                                        " is version ", model.version(), ", not ",
                                                        Quote(pinned)));
    }
    text += flags.json ? JsonLine(model) : DescribeForTerminal(model);
  }
  return WriteFile("-", text);
}

}  // namespace

void AddModelsCommand(Command program) {
  const auto flags = std::make_shared<ModelsFlags>();
  const Command command = program.Subcommand("models", "Describe the models being served");
  command.Add("--json", &flags->json, "An object a model, with its weights and corpus counts");
  AddConnectionFlags(command, &flags->connection);
  command.Action([flags] { return RunModels(*flags); });
}

}  // namespace weft
