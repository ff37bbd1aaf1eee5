#include "model/folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <functional>
#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/parallel/checkpoints.h"
#include "base/storage/file.h"
#include "base/storage/file_system.h"
#include "engines/common/component.h"
#include "engines/common/loaded_parts.h"
#include "engines/registry/format1.h"

namespace weft {
namespace {

namespace fs = std::filesystem;

std::string PartFile(const std::string& name) { return name + ".part"; }

// Whether Weft could have written a file of this name into a model folder.
bool IsModelFile(const std::string& name) {
  const absl::string_view final_name = absl::string_view(name).substr(0, name.rfind(".tmp"));
  return final_name == kManifestFile || absl::EndsWith(final_name, ".part") ||
         Checkpoints::IsCheckpointFile(final_name);
}

absl::Status FileError(const std::error_code& error, const fs::path& path) {
  return error ? ErrnoError(error.value(), path.string()) : absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> FileNames(const fs::path& folder) {
  std::error_code error;
  std::vector<std::string> names;
  for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  WEFT_RETURN_IF_ERROR(FileError(error, folder));
  return names;
}

// What a model folder may hold besides a model. These are never replaced.
bool MayStayBeside(const fs::path& folder, const std::string& name) {
  return absl::StartsWith(name, ".nfs") ||  // A removed file that is still open.
         (IsMountPoint(folder) && (name == kBuildSuffix || name == kRememberSuffix ||
                                   name == "lost+found" || absl::StartsWith(name, ".old-")));
}

// Gives `from` a second name, which replaces any file of that name in one step.
absl::Status LinkOver(const fs::path& from, const fs::path& to) {
  const fs::path link = from.string() + ".tmp";
  std::error_code error;
  fs::create_hard_link(from, link, error);
  fs::rename(error ? from : link, to, error);  // Not every file system has links.
  return FileError(error, to);
}

// For a folder that cannot be renamed. Its files are replaced one by one, the manifest last. A
// reader that comes between fails on a checksum, and `work` stays whole for a run that is killed.
absl::Status ReplaceFiles(const fs::path& work, const fs::path& out) {
  WEFT_ASSIGN_OR_RETURN(std::vector<std::string> old_names, FileNames(out));
  old_names.erase(std::remove_if(old_names.begin(), old_names.end(), std::not_fn(IsModelFile)),
                  old_names.end());
  std::error_code error;
  if (IsOnNetwork(out) && !old_names.empty()) {
    const fs::path kept = PlaceForReplacedFiles(out / "");
    fs::create_directory(kept, error);
    for (const std::string& name : old_names)
      WEFT_RETURN_IF_ERROR(LinkOver(out / name, kept / name));
  }
  WEFT_ASSIGN_OR_RETURN(std::vector<std::string> names, FileNames(work));
  std::partition(names.begin(), names.end(),
                 [](const std::string& name) { return name != kManifestFile; });
  for (const std::string& name : names) WEFT_RETURN_IF_ERROR(LinkOver(work / name, out / name));
  for (const std::string& name : old_names) {
    if (std::count(names.begin(), names.end(), name) == 0) fs::remove(out / name, error);
  }
  const int folder = open(out.c_str(), O_RDONLY | O_CLOEXEC);
  const int sync_error = fsync(folder) == 0 || errno == EINVAL ? 0 : errno;
  close(folder);
  if (sync_error != 0) return ErrnoError(sync_error, out.string());
  fs::remove_all(work, error);
  return absl::OkStatus();
}

absl::Status LoadTextPart(const PartReader& part, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(loaded.text, TextProcessor::Load(part.Scope("processor")));
  WEFT_ASSIGN_OR_RETURN(loaded.source_words, Vocabulary::Load(part.Scope("source")));
  WEFT_ASSIGN_OR_RETURN(loaded.target_words, Vocabulary::Load(part.Scope("target")));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<PartReader> OpenPart(const fs::path& folder, const Manifest::Part& part) {
  return PartReader::Open(folder / PartFile(part.name), part.digest);
}

absl::Status CheckModelDestination(const fs::path& out) {
  const absl::StatusOr<std::vector<std::string>> names = FileNames(out);
  if (absl::IsNotFound(names.status())) return absl::OkStatus();
  WEFT_RETURN_IF_ERROR(names.status());
  for (const std::string& name : *names) {
    if (IsModelFile(name) || MayStayBeside(out, name)) continue;
    return absl::FailedPreconditionError(absl::StrCat(out.string(), ": not replaced, as it holds ",
                                                      Quote(name),
                                                      ", which is no part of a model"));
  }
  return absl::OkStatus();
}

fs::path WorkFolder(const fs::path& out, absl::string_view suffix) {
  return absl::StrCat(out.string(), IsMountPoint(out) ? "/" : "", suffix);
}

absl::Status ReplaceModel(const fs::path& work, const fs::path& out) {
  return work.parent_path() == out ? ReplaceFiles(work, out) : ReplaceDirectory(work, out);
}

absl::StatusOr<int> LockModelFolder(const fs::path& folder) {
  for (;;) {
    const int lock = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
    if (lock < 0) return ErrnoError(errno, folder.string());
    while (flock(lock, LOCK_EX) != 0 && errno == EINTR) {
    }
    struct stat held = {};
    struct stat named = {};
    if (fstat(lock, &held) == 0 && stat(folder.c_str(), &named) == 0 && held.st_ino == named.st_ino)
      return lock;
    close(lock);
  }
}

absl::StatusOr<std::unique_ptr<FolderWriter>> FolderWriter::Open(const fs::path& out,
                                                                 Manifest start) {
  std::error_code error;
  fs::path resolved = fs::absolute(out, error);
  if (!error) resolved = fs::weakly_canonical(resolved, error);
  WEFT_RETURN_IF_ERROR(FileError(error, out));
  if (!resolved.has_filename()) resolved = resolved.parent_path();
  fs::path work = WorkFolder(resolved, kBuildSuffix);
  WEFT_RETURN_IF_ERROR(CheckModelDestination(out));
  WEFT_RETURN_IF_ERROR(CheckModelDestination(work));
  fs::create_directories(work, error);
  WEFT_RETURN_IF_ERROR(FileError(error, work));
  const int lock = open(work.c_str(), O_RDONLY | O_CLOEXEC);
  if (lock < 0) return ErrnoError(errno, work.string());
  if (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock);
    return absl::FailedPreconditionError(
        absl::StrCat(out.string(), ": another process is writing this model"));
  }
  std::unique_ptr<FolderWriter> writer(
      new FolderWriter(std::move(resolved), std::move(work), lock, std::move(start)));
  writer->AdoptEarlierWork();
  return writer;
}

FolderWriter::FolderWriter(fs::path out, fs::path work, int lock, Manifest start)
    : out_(std::move(out)), work_(std::move(work)), lock_(lock), manifest_(std::move(start)) {}

FolderWriter::~FolderWriter() {
  // Without a fingerprint nothing can be resumed. After Commit() the folder is already gone.
  std::error_code ignored;
  if (!work_.empty() && (manifest_.text_fingerprint == 0 || manifest_.parts.empty())) {
    fs::remove_all(work_, ignored);
  }
  close(lock_);
}

void FolderWriter::AdoptEarlierWork() {
  const absl::StatusOr<Manifest> earlier = ReadManifest(work_);
  const auto sound = [&](const Manifest::Part& part) { return OpenPart(work_, part).ok(); };
  std::set<std::string> kept;
  if (earlier.ok() && manifest_.text_fingerprint != 0 &&
      earlier->text_fingerprint == manifest_.text_fingerprint &&
      earlier->options == manifest_.options && earlier->format_version == kFormatVersion &&
      std::all_of(earlier->parts.begin(), earlier->parts.end(), sound)) {
    manifest_ = *earlier;
    kept.insert(kManifestFile);
    for (const Manifest::Part& part : manifest_.parts) kept.insert(PartFile(part.name));
  } else if (earlier.ok() && earlier->parts.size() > 1) {
    LogWarning(absl::StrCat(work_.string(),
                            ": starting afresh, as it is of other text or flags, or damaged"));
  }
  for (const std::string& name : FileNames(work_).value_or(std::vector<std::string>())) {
    if (!kept.empty() && Checkpoints::IsCheckpointFile(name)) continue;
    std::error_code ignored;
    if (kept.count(name) == 0) fs::remove(work_ / name, ignored);
  }
}

absl::Status FolderWriter::AddPart(const std::string& name, PartFiller fill) {
  WEFT_ASSIGN_OR_RETURN(const PartWriter part, PartWriter::Create(work_ / PartFile(name)));
  WEFT_RETURN_IF_ERROR(fill(part));
  WEFT_ASSIGN_OR_RETURN(const PartDigest digest, part.Finish());
  return Record({name, digest});
}

absl::Status FolderWriter::CopyPart(const fs::path& from, const Manifest::Part& part) {
  WEFT_RETURN_IF_ERROR(OpenPart(from, part).status());
  WEFT_ASSIGN_OR_RETURN(const Array<char> bytes, MapFile(from / PartFile(part.name)));
  WEFT_RETURN_IF_ERROR(WriteFile(work_ / PartFile(part.name), {bytes.data(), bytes.size()}));
  return Record(part);
}

absl::Status FolderWriter::Record(const Manifest::Part& part) {
  const Manifest::Part* earlier = manifest_.FindPart(part.name);
  (earlier != nullptr ? manifest_.parts[earlier - manifest_.parts.data()]
                      : manifest_.parts.emplace_back()) = part;
  return WriteManifest(manifest_, work_);
}

absl::Status FolderWriter::AddTuning(const std::string& name, Manifest::Tuning tuning) {
  manifest_.tunings[name] = std::move(tuning);
  return WriteManifest(manifest_, work_);
}

absl::Status FolderWriter::Commit() {
  WEFT_RETURN_IF_ERROR(CheckModelDestination(out_));
  WEFT_RETURN_IF_ERROR(ReplaceModel(work_, out_));
  work_.clear();
  return absl::OkStatus();
}

void SaveTextPart(const TextProcessor& text, const Vocabulary& source_words,
                  const Vocabulary& target_words, const PartWriter& part) {
  text.Save(part.Scope("processor"));
  source_words.Save(part.Scope("source"));
  target_words.Save(part.Scope("target"));
}

absl::Status LoadPart(const std::string& name, const PartReader& part,
                      const std::vector<PartLoader>& loaders, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(const PartReader current, ConvertFormat1(name, part, loaded));
  if (name == kTextPart) return LoadTextPart(current, loaded);
  for (const PartLoader& loader : loaders) {
    if (loader.name == name) return loader.load(current, loaded);
  }
  if (part.Names().empty()) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat("this Weft does not know the part ", Quote(name), "; upgrade Weft"));
}

absl::Status SaveLmModel(const fs::path& out, const TextProcessor& text,
                         const std::string& description, PartFiller fill_lm_part) {
  Manifest start;
  start.text = text.settings();
  start.options = description;
  WEFT_ASSIGN_OR_RETURN(const auto writer, FolderWriter::Open(out, std::move(start)));
  WEFT_RETURN_IF_ERROR(writer->AddPart(kTextPart, [&](const PartWriter& part) {
    SaveTextPart(text, Vocabulary(), Vocabulary(), part);
    return absl::OkStatus();
  }));
  WEFT_RETURN_IF_ERROR(writer->AddPart("lm", fill_lm_part));
  return writer->Commit();
}

}  // namespace weft
