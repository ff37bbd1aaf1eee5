// Preloaded into a program, kills it as soon as a file has been renamed to a new path that matches
// the shell pattern in WEFT_KILL_AFTER.

#include <dlfcn.h>
#include <fnmatch.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

// Under another name in C++, so as not to depend on how the C library declares it.
int RenameAndDie(const char* from, const char* to) __asm__("rename");

int RenameAndDie(const char* from, const char* to) {
  const char* pattern = std::getenv("WEFT_KILL_AFTER");
  const bool is_fatal = pattern != nullptr && fnmatch(pattern, to, 0) == 0 && access(to, F_OK) != 0;
  const int result =
      reinterpret_cast<decltype(&RenameAndDie)>(dlsym(RTLD_NEXT, "rename"))(from, to);
  if (is_fatal && result == 0) std::raise(SIGKILL);
  return result;
}
