// How a new version of a model takes the place of the old one, so that a reader, or a process that
// is killed, always leaves or finds one whole model.

#ifndef WEFT_MODEL_REPLACEMENT_H_
#define WEFT_MODEL_REPLACEMENT_H_

#include <filesystem>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "model/manifest.h"

namespace weft {

// The right to change a folder, for as long as this object lives.
class FolderLock {
 public:
  // Waits its turn. Whoever had the lock may have swapped in another folder, and then that one is
  // locked instead.
  static absl::StatusOr<FolderLock> Wait(const std::filesystem::path& folder);
  // UNAVAILABLE if another process has the lock.
  static absl::StatusOr<FolderLock> Try(const std::filesystem::path& folder);

  FolderLock(FolderLock&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  FolderLock& operator=(FolderLock&&) = delete;
  ~FolderLock();

 private:
  explicit FolderLock(int descriptor) : descriptor_(descriptor) {}

  int descriptor_;
};

std::string PartFile(absl::string_view part_name);

// Whether the files of a model have such names.
bool IsModelFileName(absl::string_view name);

// `build` makes the one kind, and `lm` and `mix` the other.
enum class ModelKind { kTranslation, kLanguageModel };
ModelKind KindOf(const Manifest& manifest);

// Fails unless `out` is absent, empty or a model of this kind with no other file, so that nothing
// else is ever replaced. Call it before long work.
absl::Status CheckModelDestination(const std::filesystem::path& out, ModelKind kind);

// Fails if the folder holds anything that Weft did not write.
absl::Status CheckHoldsOnlyModelFiles(const std::filesystem::path& folder);

// Where a new version of the model `out` is put together: beside it, or inside a mount point.
inline constexpr char kBuildSuffix[] = ".partial";
inline constexpr char kEditSuffix[] = ".remembering";
std::filesystem::path WorkFolder(const std::filesystem::path& out, absl::string_view suffix);

// Makes that folder, unless it is there. If `out` exists, only this user can look inside, as the
// model may be private.
absl::Status MakeWorkFolder(const std::filesystem::path& work, const std::filesystem::path& out);

// Finishes or undoes what a killed process was doing to the model. Needs the lock of `out`.
absl::Status RecoverModel(const std::filesystem::path& out);

// A network file system replaces a model with two renames, so a kill can leave `out` absent and the
// model under another name. Fails if it looks so, as a build would start without its corrections.
absl::Status CheckNotSetAside(const std::filesystem::path& out);

// Makes `work` the model, with the owner and modes of the old one. Needs the lock of `out`, if that
// exists, and RecoverModel() before it.
absl::Status ReplaceModel(const std::filesystem::path& work, const std::filesystem::path& out);

}  // namespace weft

#endif  // WEFT_MODEL_REPLACEMENT_H_
