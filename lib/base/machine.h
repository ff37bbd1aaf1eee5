#ifndef WEFT_BASE_MACHINE_H_
#define WEFT_BASE_MACHINE_H_

#include <cstdint>
#include <filesystem>
#include <optional>

namespace weft {

// What the process' control group and those above it allow, as a container or systemd sets them.
struct ContainerLimits {
  std::optional<int> cores;  // The CPU quota, rounded up.
  std::optional<uint64_t> memory_bytes;
};

// Reads cgroups of either version, from /proc and /sys under `root`. Memory that the machine does
// not have is no limit.
ContainerLimits ReadContainerLimits(const std::filesystem::path& root = "/");

struct ResidentBytes {
  uint64_t all = 0;
  uint64_t anonymous = 0;
};

// Of this process; zero if /proc cannot be read. It allocates nothing.
ResidentBytes ReadResidentBytes();

}  // namespace weft

#endif  // WEFT_BASE_MACHINE_H_
