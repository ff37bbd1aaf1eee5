#include <filesystem>
#include <fstream>
#include <sstream>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

// The kilobytes that a process' mappings of model parts have under this name in smaps.
double PartKilobytes(pid_t process, const std::string& field) {
  std::ifstream smaps(absl::StrCat("/proc/", process, "/smaps"));
  double total = 0;
  bool in_part = false;
  for (std::string line; std::getline(smaps, line);) {
    std::string name;
    double kilobytes = 0;
    std::istringstream(line) >> name >> kilobytes;
    if (!absl::EndsWith(name, ":")) in_part = absl::EndsWith(line, ".part");
    if (in_part && name == field) total += kilobytes;
  }
  return total;
}

TEST(Replicas, OnOneHostShareTheModelsPages) {
  const TempDir folder;  // A copy, which no other test's server maps.
  std::filesystem::copy(ToyModel(), folder.Path("model"));
  const std::string flag = "--model=toy=" + folder.Path("model");
  TestServer first({flag});
  const pid_t process = first.process().pid();
  const double resident = PartKilobytes(process, "Rss:");
  ASSERT_GT(resident, 100);
  EXPECT_GT(PartKilobytes(process, "Pss:"), 0.9 * PartKilobytes(process, "Rss:"));
  const TestServer second({flag});
  EXPECT_LT(PartKilobytes(process, "Pss:"), 0.6 * resident);
}

}  // namespace
}  // namespace weft
