#include "model/replacement.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/parallel/checkpoints.h"
#include "base/storage/file.h"
#include "base/storage/file_system.h"
#include "engines/common/memory_component.h"
#include "model/folder.h"
#include "model/manifest.h"

namespace weft {
namespace {

namespace fs = std::filesystem;

absl::Status FileError(const std::error_code& error, const fs::path& path) {
  return error ? ErrnoError(error.value(), path.string()) : absl::OkStatus();
}

// None if the folder is absent.
absl::StatusOr<std::vector<std::string>> FileNames(const fs::path& folder) {
  std::error_code error;
  std::vector<std::string> names;
  for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  if (error != std::errc::no_such_file_or_directory) WEFT_RETURN_IF_ERROR(FileError(error, folder));
  return names;
}

bool IsListed(const Manifest& manifest, absl::string_view file) {
  return file == kManifestFile ||
         (absl::ConsumeSuffix(&file, ".part") && manifest.FindPart(file) != nullptr);
}

// Browsers also call their downloads NAME.part, so the name alone proves nothing.
bool IsOwnFile(const fs::path& file, const Manifest& manifest) {
  const std::string name = file.filename();
  std::error_code error;
  if (!IsModelFileName(name) || !fs::is_regular_file(file, error)) return false;
  if (IsListed(manifest, name) || !absl::EndsWith(name, ".part")) return true;
  const absl::StatusOr<Array<char>> bytes = MapFile(file);
  return bytes.ok() &&
         (bytes->empty() || absl::EndsWith({bytes->data(), bytes->size()}, "WEFTPART"));
}

bool IsWholeModel(const fs::path& folder) {
  const absl::StatusOr<Manifest> manifest = ReadManifest(folder);
  return manifest.ok() &&
         std::all_of(manifest->parts.begin(), manifest->parts.end(),
                     [&](const Manifest::Part& part) { return OpenPart(folder, part).ok(); });
}

// What a model folder may hold besides a model.
bool MayStayBeside(const fs::path& folder, const std::string& name) {
  return absl::StartsWith(name, ".nfs") ||  // A removed file that is still open.
         name == kBuildSuffix || name == kEditSuffix || name == kIncomingFolder ||
         (IsMountPoint(folder) && (name == "lost+found" || absl::StartsWith(name, ".old-")));
}

absl::Status SyncFolder(const fs::path& path) {
  const int folder = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int error = fsync(folder) == 0 || errno == EINVAL ? 0 : errno;
  close(folder);
  return error == 0 ? absl::OkStatus() : ErrnoError(error, path.string());
}

// Other machines may have the model's files mapped, so each gets a second name.
absl::Status KeepReplacedFiles(const fs::path& out) {
  WEFT_ASSIGN_OR_RETURN(const std::vector<std::string> names, FileNames(out));
  fs::path kept;
  for (const std::string& name : names) {
    if (!IsModelFileName(name)) continue;
    std::error_code error;
    if (kept.empty()) fs::create_directory(kept = PlaceForReplacedFiles(out / ""), error);
    fs::create_hard_link(out / name, kept / name, error);
    // Not every file system has links.
    if (error && name != kManifestFile) fs::rename(out / name, kept / name, error);
    if (error && name == kManifestFile) fs::copy_file(out / name, kept / name, error);
    WEFT_RETURN_IF_ERROR(FileError(error, kept / name));
  }
  return absl::OkStatus();
}

// Moves the incoming files into the model folder, the manifest last. It can be repeated after a
// kill at any point.
absl::Status MoveIncomingFiles(const fs::path& out) {
  const fs::path incoming = out / kIncomingFolder;
  std::error_code error;
  if (fs::exists(incoming / kManifestFile, error)) {
    WEFT_RETURN_IF_ERROR(SyncFolder(out));
    WEFT_ASSIGN_OR_RETURN(const Manifest manifest, ReadManifest(out));
    WEFT_ASSIGN_OR_RETURN(const std::vector<std::string> old_names, FileNames(out));
    for (const std::string& name : old_names) {
      if (!IsListed(manifest, name) && IsOwnFile(out / name, manifest))
        fs::remove(out / name, error);
    }
    for (const Manifest::Part& part : manifest.parts) {
      const std::string name = PartFile(part.name);
      if (fs::exists(incoming / name, error)) fs::rename(incoming / name, out / name, error);
      WEFT_RETURN_IF_ERROR(FileError(error, out / name));
    }
    WEFT_RETURN_IF_ERROR(SyncFolder(out));
    fs::rename(incoming / kManifestFile, out / kManifestFile, error);
    WEFT_RETURN_IF_ERROR(FileError(error, out / kManifestFile));
    WEFT_RETURN_IF_ERROR(SyncFolder(out));
  }
  fs::remove_all(incoming, error);
  return FileError(error, incoming);
}

// A file that the old model lacks is treated as its memory is, or else as its manifest.
absl::Status CopyModelAccess(const fs::path& from, const fs::path& to) {
  WEFT_ASSIGN_OR_RETURN(const std::vector<std::string> names, FileNames(to));
  for (const std::string& name : names) {
    for (const std::string& like : {name, PartFile(kMemoryPart), std::string(kManifestFile)}) {
      if (std::error_code ignored; !fs::exists(from / like, ignored)) continue;
      CopyAccess(from / like, to / name);
      break;
    }
  }
  CopyAccess(from, to);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<FolderLock> FolderLock::Wait(const fs::path& folder) {
  for (;;) {
    FolderLock lock(open(folder.c_str(), O_RDONLY | O_CLOEXEC));
    if (lock.descriptor_ < 0) return ErrnoError(errno, folder.string());
    while (flock(lock.descriptor_, LOCK_EX) != 0 && errno == EINTR) {
    }
    struct stat held = {};
    struct stat named = {};
    if (fstat(lock.descriptor_, &held) == 0 && stat(folder.c_str(), &named) == 0 &&
        held.st_ino == named.st_ino)
      return lock;
  }
}

absl::StatusOr<FolderLock> FolderLock::Try(const fs::path& folder) {
  FolderLock lock(open(folder.c_str(), O_RDONLY | O_CLOEXEC));
  if (lock.descriptor_ < 0) return ErrnoError(errno, folder.string());
  if (flock(lock.descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    return absl::UnavailableError(absl::StrCat(folder.string(), ": is locked"));
  return lock;
}

FolderLock::~FolderLock() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::string PartFile(absl::string_view part_name) { return absl::StrCat(part_name, ".part"); }

bool IsModelFileName(absl::string_view name) {
  // A file that is being written may have ".tmp" and a process id after its name.
  absl::string_view stem = name.substr(0, name.find_last_not_of("0123456789") + 1);
  if (absl::ConsumeSuffix(&stem, ".tmp")) name = stem;
  return name == kManifestFile || absl::EndsWith(name, ".part") ||
         Checkpoints::IsCheckpointFile(name);
}

ModelKind KindOf(const Manifest& manifest) {
  return manifest.text_fingerprint != 0 ? ModelKind::kTranslation : ModelKind::kLanguageModel;
}

absl::Status CheckHoldsOnlyModelFiles(const fs::path& folder) {
  WEFT_ASSIGN_OR_RETURN(const std::vector<std::string> names, FileNames(folder));
  const Manifest manifest = ReadManifest(folder).value_or(Manifest());
  for (const std::string& name : names) {
    if (IsOwnFile(folder / name, manifest) || MayStayBeside(folder, name)) continue;
    return absl::FailedPreconditionError(absl::StrCat(folder.string(),
                                                      ": not replaced, as it holds ", Quote(name),
                                                      ", which is no part of a model"));
  }
  return absl::OkStatus();
}

absl::Status CheckModelDestination(const fs::path& out, ModelKind kind) {
  WEFT_RETURN_IF_ERROR(CheckHoldsOnlyModelFiles(out));
  const auto refuse = [&](const auto&... cause) {
    return absl::FailedPreconditionError(
        absl::StrCat(out.string(), ": not replaced, as ", cause...,
                     "; choose another folder, or remove this one"));
  };
  const absl::StatusOr<Manifest> manifest = ReadManifest(out);
  if (absl::IsNotFound(manifest.status())) {
    WEFT_ASSIGN_OR_RETURN(const std::vector<std::string> names, FileNames(out));
    for (const std::string& name : names) {
      if (std::error_code error; IsModelFileName(name) && !fs::is_empty(out / name, error))
        return refuse("it holds ", Quote(name), " but no ", kManifestFile);
    }
    return absl::OkStatus();
  }
  if (!manifest.ok()) return refuse("it cannot be read (", manifest.status().message(), ")");
  if (KindOf(*manifest) == kind) return absl::OkStatus();
  return refuse("it is a ", kind == ModelKind::kTranslation ? "language" : "translation", " model");
}

fs::path WorkFolder(const fs::path& out, absl::string_view suffix) {
  return absl::StrCat(out.string(), IsMountPoint(out) ? "/" : "", suffix);
}

absl::Status MakeWorkFolder(const fs::path& work, const fs::path& out) {
  WEFT_RETURN_IF_ERROR(CheckHoldsOnlyModelFiles(work));
  std::error_code error;
  fs::create_directories(work, error);
  WEFT_RETURN_IF_ERROR(FileError(error, work));
  if (fs::exists(out, error))
    fs::permissions(work, fs::perms::group_all | fs::perms::others_all, fs::perm_options::remove,
                    error);
  return absl::OkStatus();
}

absl::Status RecoverModel(const fs::path& out) {
  std::error_code error;
  // Earlier releases moved files straight out of this folder, so it may be the only whole model.
  if (IsWholeModel(out / kEditSuffix) && !IsWholeModel(out)) {
    fs::rename(out / kEditSuffix, out / kIncomingFolder, error);
    WEFT_RETURN_IF_ERROR(FileError(error, out / kEditSuffix));
  }
  WEFT_RETURN_IF_ERROR(MoveIncomingFiles(out));
  const fs::path edit = WorkFolder(out, kEditSuffix);
  WEFT_RETURN_IF_ERROR(CheckHoldsOnlyModelFiles(edit));
  fs::remove_all(edit, error);
  return FileError(error, edit);
}

absl::Status CheckNotSetAside(const fs::path& out) {
  fs::path absent = fs::absolute(out).lexically_normal();
  if (!absent.has_filename()) absent = absent.parent_path();
  for (const char* suffix : {kBuildSuffix, kEditSuffix}) {
    const fs::path work = WorkFolder(absent, suffix);
    if (!ReadManifest(work).ok()) continue;
    WEFT_ASSIGN_OR_RETURN(std::vector<std::string> names, FileNames(absent.parent_path()));
    std::sort(names.rbegin(), names.rend());
    for (const std::string& name : names) {
      if (!absl::StartsWith(name, absent.filename().string() + ".old-")) continue;
      return absl::FailedPreconditionError(absl::StrCat(
          out.string(), " is missing, and a command that was replacing it did not finish; rename ",
          name, " back to keep its corrections, or remove ", work.string(), " to start afresh"));
    }
  }
  return absl::OkStatus();
}

absl::Status ReplaceModel(const fs::path& work, const fs::path& out) {
  WEFT_RETURN_IF_ERROR(CopyModelAccess(out, work));
  if (work.parent_path() != out) return ReplaceDirectory(work, out);
  // A mount point cannot be renamed. For readers, the model changes with this one rename.
  WEFT_RETURN_IF_ERROR(SyncFolder(work));
  std::error_code error;
  fs::rename(work, out / kIncomingFolder, error);
  WEFT_RETURN_IF_ERROR(FileError(error, out / kIncomingFolder));
  if (IsOnNetwork(out)) WEFT_RETURN_IF_ERROR(KeepReplacedFiles(out));
  return MoveIncomingFiles(out);
}

}  // namespace weft
