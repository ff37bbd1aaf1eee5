#include "base/machine.h"

#include <fstream>
#include <map>
#include <string>

#include "tests/support/support.h"

namespace weft {
namespace {

ContainerLimits LimitsOfTree(const std::map<std::string, std::string>& files) {
  const TempDir root;
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories(std::filesystem::path(root.Path(name)).parent_path());
    std::ofstream(root.Path(name)) << text << "\n";
  }
  return ReadContainerLimits(root.Path(""));
}

TEST(ContainerLimits, TheTightestGroupOfVersion2Counts) {
  const ContainerLimits limits = LimitsOfTree(
      {{"proc/self/cgroup", "0::/pod/app"},
       {"proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw"},
       {"sys/fs/cgroup/pod/cpu.max", "150000 100000"},
       {"sys/fs/cgroup/pod/memory.max", "max"},
       {"sys/fs/cgroup/pod/app/cpu.max", "max 100000"},
       {"sys/fs/cgroup/pod/app/memory.max", "268435456"},
       {"sys/fs/cgroup/other/memory.max", "1000"}});
  EXPECT_EQ(limits.cores, 2);
  EXPECT_EQ(limits.memory_bytes, 256U << 20);
}

TEST(ContainerLimits, Version1MountsAContainersOwnGroup) {
  const ContainerLimits limits =
      LimitsOfTree({{"proc/self/cgroup", "4:memory:/docker/1\n3:cpuset:/\n2:cpu,cpuacct:/docker/1"},
                    {"proc/self/mountinfo",
                     "33 32 0:30 /docker/1 /sys/fs/cgroup/cpu ro - cgroup cgroup rw,cpu,cpuacct\n"
                     "34 32 0:31 /docker/1 /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory"},
                    {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000"},
                    {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000"},
                    {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712"}});
  EXPECT_EQ(limits.cores, 1);
  EXPECT_EQ(limits.memory_bytes, std::nullopt);
  EXPECT_EQ(LimitsOfTree({}).cores, std::nullopt);
}

}  // namespace

}  // namespace weft
