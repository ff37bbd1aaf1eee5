#ifndef WEFT_BASE_STORAGE_FILE_SYSTEM_H_
#define WEFT_BASE_STORAGE_FILE_SYSTEM_H_

#include <filesystem>

namespace weft {

// Each is false if the path cannot be examined.

// It cannot be renamed, and what lies beside it is on another file system.
bool IsMountPoint(const std::filesystem::path& path);

// On tmpfs.
bool IsInMemory(const std::filesystem::path& path);

// Other machines may have its files mapped, and would lose them if they were removed.
bool IsOnNetwork(const std::filesystem::path& path);

// Gives `to` the owner, group, mode and access lists of `from`, as far as this user may and the
// file system can. A group that takes the place of the old one gets no more than everybody has.
void CopyAccess(const std::filesystem::path& from, const std::filesystem::path& to);

// A free name for files that are replaced but must be kept: `stem`, ".old-" and the time. Logs it.
std::filesystem::path PlaceForReplacedFiles(const std::filesystem::path& stem);

}  // namespace weft

#endif  // WEFT_BASE_STORAGE_FILE_SYSTEM_H_
