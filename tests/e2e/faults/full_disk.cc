// Preloaded into a program, fills its disk after as many calls that need room as
// WEFT_DISK_CALLS_LEFT says. Standard output and standard error are not on that disk.

#include <dlfcn.h>
#include <sys/types.h>

#include <atomic>
#include <cerrno>
#include <cstdlib>

namespace {

bool DiskIsFull() {
  static const char* const given = std::getenv("WEFT_DISK_CALLS_LEFT");
  static std::atomic<long> left = given == nullptr ? 0 : std::strtol(given, nullptr, 10);
  if (given == nullptr || left-- > 0) return false;
  errno = ENOSPC;
  return true;
}

template <typename Result, typename... Arguments>
Result CallUnless(bool fail, const char* name, Arguments... arguments) {
  if (fail) return -1;
  return reinterpret_cast<Result (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
}

}  // namespace

// Under other names in C++, so as not to depend on how the C library declares them.
ssize_t Write(int descriptor, const void* bytes, size_t size) __asm__("write");
int Sync(int descriptor) __asm__("fsync");
int MakeFolder(const char* path, mode_t mode) __asm__("mkdir");
int Rename(const char* from, const char* to) __asm__("rename");
int Link(int from_at, const char* from, int to_at, const char* to, int flags) __asm__("linkat");

ssize_t Write(int descriptor, const void* bytes, size_t size) {
  return CallUnless<ssize_t>(descriptor > 2 && DiskIsFull(), "write", descriptor, bytes, size);
}

int Sync(int descriptor) { return CallUnless<int>(DiskIsFull(), "fsync", descriptor); }

int MakeFolder(const char* path, mode_t mode) {
  return CallUnless<int>(DiskIsFull(), "mkdir", path, mode);
}

int Rename(const char* from, const char* to) {
  return CallUnless<int>(DiskIsFull(), "rename", from, to);
}

int Link(int from_at, const char* from, int to_at, const char* to, int flags) {
  return CallUnless<int>(DiskIsFull(), "linkat", from_at, from, to_at, to, flags);
}
