#include "base/file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"

namespace weft {
namespace {

constexpr size_t kOutputBufferBytes = 1 << 20;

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
  void* start = mmap(nullptr, size, PROT_READ, MAP_SHARED | MAP_POPULATE, descriptor, 0);
  if (start == MAP_FAILED) return ErrnoError(errno, path.string());
  return Array<char>({static_cast<const char*>(start), size},
                     std::shared_ptr<void>(start, [size](void* p) { munmap(p, size); }));
}

absl::StatusOr<std::unique_ptr<OutputFile>> OutputFile::Create(const std::filesystem::path& path) {
  std::string name = path.string();
  std::string temporary;
  int descriptor = -1;
  struct stat facts = {};
  if (name == "-") {
    name = "standard output";
    descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  } else if (lstat(name.c_str(), &facts) == 0 && !S_ISREG(facts.st_mode)) {
    descriptor = open(name.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  } else {
    temporary = absl::StrCat(name, ".tmp", getpid());
    descriptor = open(temporary.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  }
  if (descriptor < 0) return ErrnoError(errno, name);
  return std::unique_ptr<OutputFile>(
      new OutputFile(descriptor, std::move(name), std::move(temporary)));
}

OutputFile::OutputFile(int descriptor, std::string path, std::string temporary)
    : descriptor_(descriptor), path_(std::move(path)), temporary_(std::move(temporary)) {}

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
  while (status_.ok() && !bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno != EINTR) {
      status_ = ErrnoError(errno, path_);
    }
  }
}

absl::Status OutputFile::Flush() {
  WriteThrough(buffer_);
  buffer_.clear();
  return status_;
}

absl::Status OutputFile::Close() {
  WEFT_RETURN_IF_ERROR(Flush());
  if (!temporary_.empty() && fsync(descriptor_) != 0) return ErrnoError(errno, path_);
  if (close(std::exchange(descriptor_, -1)) != 0) return ErrnoError(errno, path_);
  if (!temporary_.empty() && rename(temporary_.c_str(), path_.c_str()) != 0) {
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
  std::filesystem::path old = from;
  if (renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_EXCHANGE) != 0) {
    // Either nothing is at `to`, or the file system (NFS) cannot exchange: move the old one aside.
    old += ".old";
    const bool moved = rename(to.c_str(), old.c_str()) == 0;
    if (rename(from.c_str(), to.c_str()) != 0) {
      absl::Status error = ErrnoError(errno, to.string());
      if (moved) rename(old.c_str(), to.c_str());
      return error;
    }
  }
  WEFT_RETURN_IF_ERROR(SyncDirectory(to.parent_path()));
  std::error_code ignored;
  std::filesystem::remove_all(old, ignored);
  return absl::OkStatus();
}

}  // namespace weft
