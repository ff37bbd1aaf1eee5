#include <algorithm>
#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/storage/file.h"
#include "engines/common/loaded_parts.h"
#include "engines/fst/export.h"
#include "engines/fst/fst_engine.h"
#include "model/model.h"
#include "trainer/commands.h"

namespace weft {
namespace {

struct ExportArguments {
  std::string model;
  std::string fst;
};

// They belong together, so none replaces an old one until there has been room for all.
absl::Status WriteExportedFiles(const ExportedTransducer& exported,
                                const std::filesystem::path& folder) {
  std::vector<std::unique_ptr<OutputFile>> files;
  for (const auto& [name, bytes] : {std::pair("transducer.fst", &exported.transducer),
                                    std::pair("source.syms", &exported.source_symbols),
                                    std::pair("target.syms", &exported.target_symbols)}) {
    WEFT_ASSIGN_OR_RETURN(std::unique_ptr<OutputFile> file, OutputFile::Create(folder / name));
    file->Write(*bytes);
    WEFT_RETURN_IF_ERROR(file->Flush());
    files.push_back(std::move(file));
  }
  for (const auto& file : files) WEFT_RETURN_IF_ERROR(file->Close());
  return absl::OkStatus();
}

absl::Status RunExport(const ExportArguments& arguments) {
  WEFT_ASSIGN_OR_RETURN(const auto model, Model::Load(arguments.model));
  const LoadedParts& loaded = model->loaded();
  const auto entry =
      std::find_if(model->engines().begin(), model->engines().end(), [](const auto& each) {
        return dynamic_cast<const FstEngine*>(each.engine.get()) != nullptr;
      });
  if (entry == model->engines().end()) {
    return absl::FailedPreconditionError(absl::StrCat(
        arguments.model, ": this model has no fst engine; build one with --engines fst"));
  }
  const FstModel& fst = dynamic_cast<const FstEngine&>(*entry->engine).model();

  const std::filesystem::path folder = arguments.fst;
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) return ErrnoError(error.value(), arguments.fst);
  WEFT_ASSIGN_OR_RETURN(
      const ExportedTransducer files,
      ExportTransducer(fst, entry->sets.front().weights, loaded.source_words, loaded.target_words));
  WEFT_RETURN_IF_ERROR(WriteExportedFiles(files, folder));
  LogInfo(absl::StrCat("Wrote transducer.fst, source.syms and target.syms to ", arguments.fst));
  if (fst.setting.reordering != Reordering::kNone) {
    LogInfo("This model reorders by default; the transducer is its --reordering none");
  }
  return absl::OkStatus();
}

}  // namespace

void AddExportCommand(Command program) {
  const auto arguments = std::make_shared<ExportArguments>();
  const Command command =
      program.Subcommand("export", "Write a model's fst engine as an OpenFst transducer");
  command.Add("--model", &arguments->model, "A model built with the fst engine")
      .Required()
      .Shown("DIR");
  command
      .Add("--fst", &arguments->fst, "Where to write transducer.fst, source.syms and target.syms")
      .Required()
      .Shown("DIR");
  command.Footer(
      "fstcompose and fstshortestpath on the transducer give the same translation and score as\n"
      "`weft translate --engine fst --reordering none`.");
  command.Action([arguments] { return RunExport(*arguments); });
}

}  // namespace weft
