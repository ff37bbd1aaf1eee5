#ifndef WEFT_BASE_STORAGE_FILE_H_
#define WEFT_BASE_STORAGE_FILE_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "base/storage/array.h"

namespace weft {

// Maps a whole regular file, read-only and shared between processes.
absl::StatusOr<Array<char>> MapFile(const std::filesystem::path& path);

// An empty file in `folder`, to read and write, that goes when it is closed or the process ends.
// Returns its descriptor, or -1 with errno set.
int OpenNamelessFile(const std::filesystem::path& folder);

// False, with errno set, if a write fails.
bool WriteAll(int descriptor, absl::string_view bytes);

// A buffered file that appears whole or not at all: it has no name (on NFS, a temporary one) until
// Close() has synced it. "-" is standard output; a device or pipe is written directly.
class OutputFile {
 public:
  static absl::StatusOr<std::unique_ptr<OutputFile>> Create(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  // Removes the temporary file unless Close() succeeded.
  ~OutputFile();

  // A failure is kept, and returned by Flush() and Close().
  void Write(absl::string_view bytes);
  absl::Status Flush();
  absl::Status Close();

  // Bytes written so far.
  uint64_t size() const { return size_; }

 private:
  explicit OutputFile(std::string path) : path_(std::move(path)) {}
  void OpenToReplace(const std::filesystem::path& destination);
  void WriteThrough(absl::string_view bytes);

  int descriptor_ = -1;
  std::string path_;
  std::string destination_;  // Empty when writing directly.
  std::string temporary_;    // Empty while the file has no name.
  std::string buffer_;
  uint64_t size_ = 0;
  absl::Status status_;
};

absl::Status WriteFile(const std::filesystem::path& path, absl::string_view bytes);

// Makes `from` become `to` in one step, durably. What was at `to` is removed; a process that has
// its files mapped keeps them. A network file system, or one that cannot exchange two names, takes
// two steps and keeps the old folder as "TO.old-TIME".
absl::Status ReplaceDirectory(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace weft

#endif  // WEFT_BASE_STORAGE_FILE_H_
