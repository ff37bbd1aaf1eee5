// Preloaded, it makes every file system refuse to exchange two names, as NFS does.

#include <cerrno>

extern "C" int renameat2(int /*from_folder*/, const char* /*from*/, int /*to_folder*/,
                         const char* /*to*/, unsigned /*flags*/) {
  errno = EINVAL;
  return -1;
}
