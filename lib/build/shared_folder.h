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

// A model folder that a team builds. The leader writes it, as FolderWriter does, and every rank
// reads it, so all must see it under one path. Whatever changes it is collective.
class TeamFolder {
 public:
  // Writes the text part too, unless an earlier run has left it. Fails unless every rank gives the
  // same `start`. A checkpoint is due after `checkpoint_seconds` of work.
  static absl::StatusOr<TeamFolder> Open(const std::filesystem::path& out, const Manifest& start,
                                         PartFiller fill_text, const Team& team,
                                         double checkpoint_seconds);

  const Manifest& manifest() const { return manifest_; }

  // `name` is in the manifest.
  absl::StatusOr<PartReader> Read(absl::string_view name) const;

  // They are removed when the next part or tuning is added.
  Checkpoints CheckpointsOf(absl::string_view stage) const { return checkpoints_.Scope(stage); }

  // With `together`, every rank calls `fill`; what the leader writes is the part.
  absl::Status AddPart(const std::string& name, PartFiller fill, bool together);
  absl::Status CopyPart(const std::filesystem::path& from, const Manifest::Part& part);
  absl::Status AddTuning(const std::string& engine, Manifest::Tuning tuning);
  absl::Status Commit();

 private:
  explicit TeamFolder(Team team) : team_(std::move(team)) {}

  // Makes the leader's change, and has the others read the manifest again.
  absl::Status Change(absl::FunctionRef<absl::Status(FolderWriter&)> change);

  Team team_;
  std::unique_ptr<FolderWriter> writer_;  // The leader's.
  std::filesystem::path work_;
  Manifest manifest_;
  Checkpoints checkpoints_;
};

}  // namespace weft

#endif  // WEFT_BUILD_SHARED_FOLDER_H_
