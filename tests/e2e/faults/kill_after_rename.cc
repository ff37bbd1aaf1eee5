// Preloaded into a program, signals it just after a rename:
//
//   WEFT_KILL_AFTER=PATTERN  kills it once a file has a new path that matches the shell pattern
//   WEFT_STOP_AFTER=PATTERN  stops it there instead
//   WEFT_KILL_AT_RENAME=N    kills it after its Nth rename or exchange of any kind

#include <dlfcn.h>
#include <fnmatch.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdlib>

// Under other names in C++, so as not to depend on how the C library declares them.
int RenameAndDie(const char* from, const char* to) __asm__("rename");
int ExchangeAndDie(int from_folder, const char* from, int to_folder, const char* to,
                   unsigned flags) __asm__("renameat2");

namespace {

bool IsNewMatch(const char* variable, const char* path) {
  const char* pattern = std::getenv(variable);
  return pattern != nullptr && fnmatch(pattern, path, 0) == 0 && access(path, F_OK) != 0;
}

void CountRename() {
  static std::atomic<int> renames = 0;
  const char* last = std::getenv("WEFT_KILL_AT_RENAME");
  if (last != nullptr && ++renames == std::atoi(last)) std::raise(SIGKILL);
}

}  // namespace

int RenameAndDie(const char* from, const char* to) {
  const bool kills = IsNewMatch("WEFT_KILL_AFTER", to);
  const bool stops = IsNewMatch("WEFT_STOP_AFTER", to);
  const int result =
      reinterpret_cast<decltype(&RenameAndDie)>(dlsym(RTLD_NEXT, "rename"))(from, to);
  if (result != 0) return result;
  if (kills || stops) std::raise(kills ? SIGKILL : SIGSTOP);
  CountRename();
  return 0;
}

int ExchangeAndDie(int from_folder, const char* from, int to_folder, const char* to,
                   unsigned flags) {
  const int result = reinterpret_cast<decltype(&ExchangeAndDie)>(dlsym(RTLD_NEXT, "renameat2"))(
      from_folder, from, to_folder, to, flags);
  if (result == 0) CountRename();
  return result;
}
