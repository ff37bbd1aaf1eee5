#include "base/storage/file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/memory/allocation.h"
#include "base/status.h"
#include "base/storage/file_system.h"

namespace weft {
namespace {

constexpr size_t kOutputBufferBytes = 1 << 20;

constexpr char kDescriptorFolder[] = "/proc/self/fd/";

std::string TemporaryName(const std::string& path) { return absl::StrCat(path, ".tmp", getpid()); }

// The regular file, there or not, that `path` leads to. Empty for a device, a pipe, a mounted
// file or /dev/stdout.
std::filesystem::path FileToReplace(std::filesystem::path path) {
  constexpr int kMostLinks = 40;
  for (int links = 0; links < kMostLinks && !absl::StartsWith(path.string(), "/proc/"); ++links) {
    struct stat facts = {};
    if (lstat(path.c_str(), &facts) != 0) return path;
    if (S_ISREG(facts.st_mode) && !IsMountPoint(path)) return path;
    if (!S_ISLNK(facts.st_mode) || absl::StartsWith(path.string(), "/dev/fd/")) break;
    std::error_code error;
    path = path.parent_path() / std::filesystem::read_symlink(path, error);
    if (error) break;
  }
  return {};
}

absl::Status SyncDirectory(const std::filesystem::path& path) {
  const int descriptor = open(path.empty() ? "." : path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return ErrnoError(errno, path.string());
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  // EINVAL: this file system has nothing to sync for a directory.
  if (fsync(descriptor) != 0 && errno != EINVAL) return ErrnoError(errno, path.string());
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Array<char>> MapFile(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) return ErrnoError(errno, path.string());
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  struct stat facts = {};
  if (fstat(descriptor, &facts) != 0) return ErrnoError(errno, path.string());
  if (!S_ISREG(facts.st_mode)) {
    return absl::InvalidArgumentError(absl::StrCat(path.string(), ": not a regular file"));
  }
  const size_t size = facts.st_size;
  if (size == 0) return Array<char>();
  void* start = MapReadOnly(descriptor, size);
  if (start == nullptr) return ErrnoError(errno, path.string());
  return Array<char>({static_cast<const char*>(start), size},
                     std::shared_ptr<void>(start, Deallocate));
}

int OpenNamelessFile(const std::filesystem::path& folder) {
  int descriptor = open(folder.c_str(), O_RDWR | O_TMPFILE | O_CLOEXEC, 0600);
  if (descriptor >= 0) return descriptor;
  std::string name = folder / ".weft-spill-XXXXXX";
  descriptor = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor >= 0) unlink(name.c_str());
  return descriptor;
}

bool WriteAll(int descriptor, absl::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), std::min(bytes.size(), LargestWrite()));
    if (written < 0 && errno != EINTR) return false;
    bytes.remove_prefix(std::max<ssize_t>(written, 0));
  }
  return true;
}

absl::StatusOr<std::unique_ptr<OutputFile>> OutputFile::Create(const std::filesystem::path& path) {
  std::unique_ptr<OutputFile> file(new OutputFile(path == "-" ? "standard output" : path.string()));
  if (path == "-") {
    file->descriptor_ = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  } else if (const std::filesystem::path destination = FileToReplace(path); destination.empty()) {
    file->descriptor_ = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  } else {
    file->OpenToReplace(destination);
  }
  if (file->descriptor_ < 0) return ErrnoError(errno, file->path_);
  return file;
}

void OutputFile::OpenToReplace(const std::filesystem::path& destination) {
  destination_ = destination;
  if (access(kDescriptorFolder, X_OK) == 0) {
    const std::filesystem::path folder = destination.parent_path();
    descriptor_ =
        open(folder.empty() ? "." : folder.c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
    if (descriptor_ >= 0) return;
  }
  temporary_ = TemporaryName(destination_);
  descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::Write(absl::string_view bytes) {
  size_ += bytes.size();
  if (buffer_.size() + bytes.size() > kOutputBufferBytes) Flush().IgnoreError();
  if (bytes.size() > kOutputBufferBytes) return WriteThrough(bytes);
  buffer_.append(bytes.data(), bytes.size());
}

void OutputFile::WriteThrough(absl::string_view bytes) {
  if (status_.ok() && !WriteAll(descriptor_, bytes)) status_ = ErrnoError(errno, path_);
}

absl::Status OutputFile::Flush() {
  WriteThrough(buffer_);
  buffer_.clear();
  return status_;
}

absl::Status OutputFile::Close() {
  WEFT_RETURN_IF_ERROR(Flush());
  if (!destination_.empty() && fsync(descriptor_) != 0) return ErrnoError(errno, path_);
  if (!destination_.empty() && temporary_.empty()) {
    // A link cannot replace a file, and a rename can.
    temporary_ = TemporaryName(destination_);
    unlink(temporary_.c_str());
    if (linkat(AT_FDCWD, absl::StrCat(kDescriptorFolder, descriptor_).c_str(), AT_FDCWD,
               temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0) {
      return ErrnoError(errno, path_);
    }
  }
  if (close(std::exchange(descriptor_, -1)) != 0) return ErrnoError(errno, path_);
  if (!temporary_.empty()) CopyAccess(destination_, temporary_);
  if (!temporary_.empty() && rename(temporary_.c_str(), destination_.c_str()) != 0) {
    return ErrnoError(errno, path_);
  }
  temporary_.clear();
  return absl::OkStatus();
}

absl::Status WriteFile(const std::filesystem::path& path, absl::string_view bytes) {
  WEFT_ASSIGN_OR_RETURN(const auto file, OutputFile::Create(path));
  file->Write(bytes);
  return file->Close();
}

absl::Status ReplaceDirectory(const std::filesystem::path& from, const std::filesystem::path& to) {
  WEFT_RETURN_IF_ERROR(SyncDirectory(from));
  bool keep_old = IsOnNetwork(to);
  std::filesystem::path old = from;
  if (keep_old || renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_EXCHANGE) != 0) {
    // Either nothing is at `to`, or the file system cannot exchange, which marks a network's.
    rmdir(to.c_str());  // If it is empty.
    keep_old = access(to.c_str(), F_OK) == 0;
    if (keep_old) old = PlaceForReplacedFiles(to);
    const bool moved = keep_old && rename(to.c_str(), old.c_str()) == 0;
    if (rename(from.c_str(), to.c_str()) != 0) {
      absl::Status error =
          ErrnoError(errno, absl::StrCat("cannot move ", from.string(), " to ", to.string()));
      if (moved) rename(old.c_str(), to.c_str());
      return error;
    }
  }
  WEFT_RETURN_IF_ERROR(SyncDirectory(to.parent_path()));
  std::error_code ignored;
  if (!keep_old) std::filesystem::remove_all(old, ignored);
  return absl::OkStatus();
}

}  // namespace weft
