#include "base/storage/file_system.h"

#include <fcntl.h>
#include <linux/limits.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cstdint>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "base/log.h"

namespace weft {
namespace {

uint32_t FileSystemType(const std::filesystem::path& path) {
  struct statfs facts = {};
  return statfs(path.c_str(), &facts) == 0 ? static_cast<uint32_t>(facts.f_type) : 0;
}

}  // namespace

bool IsMountPoint(const std::filesystem::path& path) {
  struct statx facts = {};
  if (statx(AT_FDCWD, path.c_str(), 0, 0, &facts) != 0) return false;
  if ((facts.stx_attributes_mask & STATX_ATTR_MOUNT_ROOT) != 0) {
    return (facts.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0;
  }
  // Before Linux 5.8, only a mount of another device shows.
  struct stat self = {};
  struct stat parent = {};
  return stat(path.c_str(), &self) == 0 && stat((path / "..").c_str(), &parent) == 0 &&
         self.st_dev != parent.st_dev;
}

bool IsInMemory(const std::filesystem::path& path) { return FileSystemType(path) == TMPFS_MAGIC; }

bool IsOnNetwork(const std::filesystem::path& path) {
  constexpr uint32_t kCifs = 0xFF534D42, kSmb2 = 0xFE534D42, kCeph = 0x00C36400,
                     kLustre = 0x0BD00BD0;
  const uint32_t type = FileSystemType(path);
  return type == NFS_SUPER_MAGIC || type == kCifs || type == kSmb2 || type == kCeph ||
         type == kLustre;
}

void CopyAccess(const std::filesystem::path& from, const std::filesystem::path& to) {
  struct stat old = {};
  if (stat(from.c_str(), &old) != 0) return;
  const bool same_group = chown(to.c_str(), old.st_uid, old.st_gid) == 0 ||
                          chown(to.c_str(), static_cast<uid_t>(-1), old.st_gid) == 0;
  std::string list(XATTR_SIZE_MAX, '\0');
  for (const char* name : {"system.posix_acl_access", "system.posix_acl_default"}) {
    const ssize_t size = getxattr(from.c_str(), name, list.data(), list.size());
    size > 0 ? setxattr(to.c_str(), name, list.data(), size, 0) : removexattr(to.c_str(), name);
  }
  mode_t mode = old.st_mode & ALLPERMS;
  if (!same_group) mode &= ~S_IRWXG | ((mode & S_IRWXO) << 3);
  chmod(to.c_str(), mode);
}

std::filesystem::path PlaceForReplacedFiles(const std::filesystem::path& stem) {
  std::string place =
      absl::StrCat(stem.string(), ".old-",
                   absl::FormatTime("%Y%m%dT%H%M%E6S", absl::Now(), absl::UTCTimeZone()));
  LogInfo(
      absl::StrCat("the replaced files stay in ", place,
                   ", as other machines may be serving them; delete it once all have reloaded"));
  return place;
}

}  // namespace weft
