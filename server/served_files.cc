#include "server/served_files.h"

#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <fstream>
#include <sstream>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"

namespace weft {
namespace {

struct MappedFile {
  uintptr_t begin = 0;
  uintptr_t end = 0;
  uint64_t inode = 0;
  std::string path;  // As it is now, after any rename.
};

std::vector<MappedFile> MappedFiles() {
  std::vector<MappedFile> files;
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    const size_t slash = line.find('/');
    if (slash == line.npos || !absl::StrContains(line.substr(0, slash), " r--s ")) continue;
    MappedFile& file = files.emplace_back();
    file.path = line.substr(slash);
    char dash = 0;
    std::string skipped;
    std::istringstream(line) >> std::hex >> file.begin >> dash >> file.end >> skipped >> skipped >>
        skipped >> std::dec >> file.inode;
  }
  return files;
}

void LogDamagedFile(const std::string& path, absl::string_view what) {
  Log(Severity::kError,
      absl::StrCat(path, ": ", what,
                   " while it was being served. Never write into a served model: ",
                   "copy it to a new folder, rename that into place, and reload"));
}

ServedFileWatch* crash_watch = nullptr;
struct sigaction earlier_bus_action, earlier_segv_action;

// Not safe in every crash, but a read of a model holds no lock. The alarm ends any other.
void OnCrash(int signal, siginfo_t* facts, void* /*context*/) {
  std::signal(SIGALRM, SIG_DFL);
  alarm(5);
  const auto address = reinterpret_cast<uintptr_t>(facts->si_addr);
  for (const MappedFile& file : MappedFiles()) {
    if (signal != SIGBUS || address < file.begin || address >= file.end) continue;
    LogDamagedFile(file.path, "was overwritten, cut or lost");
    _exit(1);
  }
  if (crash_watch->Check()) _exit(1);
  alarm(0);
  sigaction(signal, signal == SIGBUS ? &earlier_bus_action : &earlier_segv_action, nullptr);
  if (facts->si_code <= 0) raise(signal);  // A real fault comes again by itself.
}

}  // namespace

bool ServedFileWatch::Check() {
  const std::lock_guard lock(mutex_);
  std::map<std::string, std::string> stamps;
  bool changed = false;
  for (const MappedFile& file : MappedFiles()) {
    struct stat facts = {};
    if (!absl::EndsWith(file.path, ".part") || stat(file.path.c_str(), &facts) != 0) continue;
    const std::string mapping = absl::StrCat(file.begin, " ", file.inode, " ", facts.st_ino);
    const std::string& stamp = stamps[mapping] =
        absl::StrCat(facts.st_size, " ", facts.st_mtim.tv_sec, ".", facts.st_mtim.tv_nsec);
    const auto before = stamps_.find(mapping);
    if (before == stamps_.end() || before->second == stamp) continue;
    LogDamagedFile(file.path, "was overwritten or cut");
    changed = true;
  }
  stamps_ = std::move(stamps);
  return changed;
}

void ExplainCrashes(ServedFileWatch* watch) {
  crash_watch = watch;
  struct sigaction action = {};
  action.sa_sigaction = OnCrash;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  sigaction(SIGBUS, &action, &earlier_bus_action);
  sigaction(SIGSEGV, &action, &earlier_segv_action);
}

}  // namespace weft
