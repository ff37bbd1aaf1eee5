#ifndef WEFT_BUILD_MODEL_EDIT_H_
#define WEFT_BUILD_MODEL_EDIT_H_

#include <filesystem>
#include <string>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "base/storage/part.h"
#include "model/manifest.h"

namespace weft {

// A change to some parts of a saved model, or to its manifest.
class ModelEdit {
 public:
  // Calls `change`, and if that succeeds replaces the model in one step. Edits and builds of one
  // model take turns, so what `change` reads from `folder()` is what it replaces.
  static absl::Status Apply(const std::filesystem::path& model,
                            absl::FunctionRef<absl::Status(ModelEdit&)> change);

  // The model as it was.
  const std::filesystem::path& folder() const { return folder_; }

  // The model as it will be. Change its weights, or remove a part, here.
  Manifest& manifest() { return manifest_; }

  // A part that has this name already is replaced, and keeps its place in the order.
  absl::Status SetPart(const std::string& name, PartFiller fill);

  // The part as it will be. It is in the manifest.
  absl::StatusOr<PartReader> OpenPart(const std::string& name) const;

 private:
  ModelEdit(std::filesystem::path folder, std::filesystem::path work, Manifest manifest)
      : folder_(std::move(folder)), work_(std::move(work)), manifest_(std::move(manifest)) {}

  absl::Status LinkUnchangedParts() const;

  std::filesystem::path folder_;
  std::filesystem::path work_;
  Manifest manifest_;
};

}  // namespace weft

#endif  // WEFT_BUILD_MODEL_EDIT_H_
