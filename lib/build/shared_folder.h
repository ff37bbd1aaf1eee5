#ifndef WEFT_BUILD_SHARED_FOLDER_H_
#define WEFT_BUILD_SHARED_FOLDER_H_

#include <filesystem>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "base/parallel/checkpoints.h"
#include "base/parallel/communicator.h"
#include "model/folder.h"

namespace weft {

// A model folder that several ranks build. The root writes it, as FolderWriter does, and every rank
// reads it, so all must see it under one path. Whatever changes it is collective.
class SharedFolder {
 public:
  using FolderChange = FolderWriter::Change;

  // The root calls `add_first_parts`, also when it resumes. Fails unless every rank gives the same
  // `start`. A checkpoint is due after `checkpoint_seconds` of work.
  static absl::StatusOr<SharedFolder> Open(const std::filesystem::path& out, const Manifest& start,
                                           FolderChange add_first_parts, const Communicator& comm,
                                           double checkpoint_seconds);

  const Manifest& manifest() const { return manifest_; }

  // `name` is in the manifest.
  absl::StatusOr<PartReader> Read(absl::string_view name) const;

  // They are removed when the next part or tuning is added.
  Checkpoints CheckpointsOf(absl::string_view stage) const { return checkpoints_.Scope(stage); }

  // With `together`, every rank calls `fill`; what the root writes is the part.
  absl::Status AddPart(const std::string& name, PartFiller fill, bool together, uint64_t inputs);
  absl::Status CopyPart(const std::filesystem::path& from, const Manifest::Part& part);
  absl::Status AddTuning(const std::string& name, Manifest::Tuning tuning);
  absl::Status GoBackBefore(const std::string& name);
  // The root calls `last_change`.
  absl::Status Commit(FolderChange last_change);

 private:
  explicit SharedFolder(Communicator comm) : comm_(std::move(comm)) {}

  // Makes the root's change, and has the others read the manifest again.
  absl::Status Change(FolderChange change);

  Communicator comm_;
  std::unique_ptr<FolderWriter> writer_;  // Only the root rank has one.
  std::filesystem::path work_;
  Manifest manifest_;
  Checkpoints checkpoints_;
};

}  // namespace weft

#endif  // WEFT_BUILD_SHARED_FOLDER_H_
