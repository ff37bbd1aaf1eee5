#include "build/shared_folder.h"

#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/log.h"

namespace weft {
namespace {

size_t StagesIn(const Manifest& manifest) {
  return manifest.parts.size() + manifest.tunings.size();
}

}  // namespace

absl::StatusOr<SharedFolder> SharedFolder::Open(const std::filesystem::path& out,
                                                const Manifest& start, FolderChange add_first_parts,
                                                const Communicator& comm,
                                                double checkpoint_seconds) {
  SharedFolder folder(comm);
  std::vector<char> path;
  if (comm.is_root()) {
    WEFT_ASSIGN_OR_RETURN(folder.writer_, FolderWriter::Open(out, start));
    const std::string& work = folder.writer_->work_folder().native();
    path.assign(work.begin(), work.end());
  }
  comm.Broadcast(path);
  folder.work_ = std::string(path.begin(), path.end());
  WEFT_RETURN_IF_ERROR(folder.Change([&](FolderWriter& writer) {
    if (!writer.manifest().parts.empty()) {
      LogInfo(absl::StrCat("Resuming from ", writer.work_folder().string()));
    }
    return add_first_parts(writer);
  }));
  if (folder.manifest_.text_fingerprint != start.text_fingerprint ||
      folder.manifest_.options != start.options) {
    return absl::FailedPreconditionError("has read other text or flags than the first rank");
  }
  folder.checkpoints_ = Checkpoints(folder.work_, checkpoint_seconds);
  return folder;
}

absl::StatusOr<PartReader> SharedFolder::Read(absl::string_view name) const {
  return OpenPart(work_, *manifest_.FindPart(name));
}

absl::Status SharedFolder::AddPart(const std::string& name, PartFiller fill, bool together,
                                   uint64_t inputs) {
  if (together && !comm_.is_root()) {
    WEFT_ASSIGN_OR_RETURN(const PartWriter nowhere, PartWriter::Create("/dev/null"));
    WEFT_RETURN_IF_ERROR(fill(nowhere));
  }
  return Change([&](FolderWriter& writer) { return writer.AddPart(name, fill, inputs); });
}

absl::Status SharedFolder::CopyPart(const std::filesystem::path& from, const Manifest::Part& part) {
  return Change([&](FolderWriter& writer) { return writer.CopyPart(from, part); });
}

absl::Status SharedFolder::AddTuning(const std::string& name, Manifest::Tuning tuning) {
  return Change([&](FolderWriter& writer) { return writer.AddTuning(name, std::move(tuning)); });
}

absl::Status SharedFolder::GoBackBefore(const std::string& name) {
  return Change([&](FolderWriter& writer) { return writer.GoBackBefore(name); });
}

absl::Status SharedFolder::Commit(FolderChange last_change) {
  comm_.Barrier();
  if (!comm_.is_root()) return absl::OkStatus();
  checkpoints_.Clear();
  WEFT_RETURN_IF_ERROR(writer_->Commit(last_change));
  manifest_ = writer_->manifest();
  return absl::OkStatus();
}

absl::Status SharedFolder::Change(FolderChange change) {
  if (comm_.is_root()) {
    WEFT_RETURN_IF_ERROR(change(*writer_));
    manifest_ = writer_->manifest();
  }
  size_t stages = StagesIn(manifest_);
  comm_.Broadcast(stages);
  if (comm_.is_root()) {
    checkpoints_.Clear();
  } else {
    // Listing a folder makes a network file system show what another machine has put there.
    std::error_code ignored;
    const std::filesystem::directory_iterator listing(work_, ignored);
    absl::StatusOr<Manifest> read = ReadManifest(work_);
    if (!read.ok() || StagesIn(*read) != stages) {
      return absl::FailedPreconditionError(
          absl::StrCat(work_.string(), ": is not as the first rank has written it; --out must be ",
                       "on a file system that all ranks share"));
    }
    manifest_ = *std::move(read);
  }
  comm_.Barrier();
  return absl::OkStatus();
}

}  // namespace weft
