#include "base/machine.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"

namespace weft {
namespace {

std::vector<std::string> SystemFileLines(const std::filesystem::path& path) {
  std::vector<std::string> lines;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) lines.push_back(line);
  return lines;
}

// The positive numbers that start a file. "max" and -1 mean no limit.
std::vector<double> LimitsIn(const std::filesystem::path& path) {
  std::vector<double> numbers;
  std::ifstream file(path);
  for (double number = 0; file >> number && number > 0;) numbers.push_back(number);
  return numbers;
}

bool ListHolds(const std::string& list, const std::string& name) {
  return absl::StrContains("," + list + ",", "," + name + ",");
}

// The folders of the process' groups for this controller, and of those above them.
std::vector<std::filesystem::path> GroupFolders(const std::filesystem::path& root,
                                                const std::string& controller) {
  std::vector<std::filesystem::path> folders;
  const std::vector<std::string> mounts = SystemFileLines(root / "proc/self/mountinfo");
  for (const std::string& line : SystemFileLines(root / "proc/self/cgroup")) {
    // ID:CONTROLLERS:PATH. Version 2 names no controllers.
    const std::vector<std::string> group = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (group.size() < 3 || !(group[1].empty() || ListHolds(group[1], controller))) continue;
    for (const std::string& mount : mounts) {
      // ID PARENT DEVICE ROOT MOUNT-POINT ... - TYPE SOURCE OPTIONS
      const std::vector<std::string> fields = absl::StrSplit(mount, ' ');
      if (fields.size() < 10) continue;
      const std::string& type = fields[fields.size() - 3];
      if (group[1].empty() ? type != "cgroup2"
                           : type != "cgroup" || !ListHolds(fields.back(), controller)) {
        continue;
      }
      folders.push_back(root / std::filesystem::path(fields[4]).relative_path());
      for (const auto& name : std::filesystem::path(group[2]).lexically_relative(fields[3])) {
        if (name == "." || name == "..") break;
        folders.push_back(folders.back() / name);
      }
    }
  }
  return folders;
}

}  // namespace

ContainerLimits ReadContainerLimits(const std::filesystem::path& root) {
  ContainerLimits limits;
  for (const std::filesystem::path& folder : GroupFolders(root, "cpu")) {
    std::vector<double> quota_and_period;
    for (const char* name : {"cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"}) {
      for (const double number : LimitsIn(folder / name)) quota_and_period.push_back(number);
    }
    if (quota_and_period.size() != 2) continue;
    const int cores =
        static_cast<int>(std::ceil(std::min(quota_and_period[0] / quota_and_period[1], 1e6)));
    limits.cores = std::min(cores, limits.cores.value_or(cores));
  }
  double least =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const std::filesystem::path& folder : GroupFolders(root, "memory")) {
    for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
      for (const double bytes : LimitsIn(folder / name)) {
        if (bytes >= least) continue;
        least = bytes;
        limits.memory_bytes = static_cast<uint64_t>(bytes);
      }
    }
  }
  return limits;
}

ResidentBytes ReadResidentBytes() {
  static const int descriptor = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  std::array<char, 128> text = {};
  if (pread(descriptor, text.data(), text.size() - 1, 0) <= 0) return {};
  std::array<uint64_t, 3> pages = {};  // Mapped, resident, and resident in files.
  char* next = text.data();
  for (uint64_t& count : pages) count = std::strtoull(next, &next, 10);
  const uint64_t page = sysconf(_SC_PAGESIZE);
  return {pages[1] * page, (pages[1] - std::min(pages[1], pages[2])) * page};
}

}  // namespace weft
