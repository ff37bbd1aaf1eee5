#include "build/model_edit.h"

#include "absl/cleanup/cleanup.h"
#include "model/folder.h"

namespace weft {

absl::Status ModelEdit::Apply(const std::filesystem::path& model,
                              absl::FunctionRef<absl::Status(ModelEdit&)> change) {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::canonical(model, error);
  if (error) return ErrnoError(error.value(), model.string());
  WEFT_ASSIGN_OR_RETURN(const FolderLock lock, FolderLock::Wait(folder));
  WEFT_RETURN_IF_ERROR(ReadManifest(model).status());
  WEFT_RETURN_IF_ERROR(CheckHoldsOnlyModelFiles(folder));
  WEFT_RETURN_IF_ERROR(RecoverModel(folder));
  WEFT_ASSIGN_OR_RETURN(Manifest manifest, ReadManifest(model));
  const std::filesystem::path work = WorkFolder(folder, kEditSuffix);
  WEFT_RETURN_IF_ERROR(MakeWorkFolder(work, folder));
  // This folder becomes the model. The next edit must wait until the old one has been removed.
  WEFT_ASSIGN_OR_RETURN(const FolderLock next_lock, FolderLock::Wait(work));
  const absl::Cleanup tidy = [&] { std::filesystem::remove_all(work, error); };

  ModelEdit edit(folder, work, std::move(manifest));
  WEFT_RETURN_IF_ERROR(change(edit));
  WEFT_RETURN_IF_ERROR(edit.LinkUnchangedParts());
  WEFT_RETURN_IF_ERROR(WriteManifest(edit.manifest_, work));
  return ReplaceModel(work, folder);
}

absl::Status ModelEdit::SetPart(const std::string& name, PartFiller fill) {
  WEFT_ASSIGN_OR_RETURN(const Manifest::Part part, WritePart(work_, name, fill));
  manifest_.SetPart(part);
  return absl::OkStatus();
}

absl::StatusOr<PartReader> ModelEdit::OpenPart(const std::string& name) const {
  std::error_code absent;
  const bool is_new = std::filesystem::exists(work_ / PartFile(name), absent);
  return weft::OpenPart(is_new ? work_ : folder_, *manifest_.FindPart(name));
}

// A part's file never changes, so two folders can share it.
absl::Status ModelEdit::LinkUnchangedParts() const {
  for (const Manifest::Part& part : manifest_.parts) {
    const std::string file = PartFile(part.name);
    std::error_code error;
    if (std::filesystem::exists(work_ / file, error)) continue;
    std::filesystem::create_hard_link(folder_ / file, work_ / file, error);
    if (error) std::filesystem::copy_file(folder_ / file, work_ / file, error);
    if (error) return ErrnoError(error.value(), (folder_ / file).string());
  }
  return absl::OkStatus();
}

}  // namespace weft
