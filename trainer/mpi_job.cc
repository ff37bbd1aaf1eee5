#include "trainer/mpi_job.h"

#include <dlfcn.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <thread>

#include "absl/status/statusor.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/machine.h"
#include "base/parallel/threads.h"
#include "base/status.h"
#include "trainer/mpi/module.h"

namespace weft {
namespace {

// A count that mpirun has put in the environment, or 1.
int CountFromMpirun(const char* variable) {
  const char* text = std::getenv(variable);
  int count = 1;
  return text != nullptr && absl::SimpleAtoi(text, &count) ? std::max(count, 1) : 1;
}

absl::StatusOr<const MpiModule*> LoadMpiModule() {
  std::error_code error;
  const std::filesystem::path path =
      std::filesystem::read_symlink("/proc/self/exe", error).parent_path().parent_path() /
      "lib/weft/weft-mpi.so";
  if (!std::filesystem::exists(path, error)) {
    return absl::FailedPreconditionError(
        absl::StrCat("started by mpirun, but built without MPI: there is no ", path.string()));
  }
  // Open MPI's own plugins look for its symbols among the global ones.
  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
  const void* module = library == nullptr ? nullptr : dlsym(library, kMpiModuleSymbol);
  if (module != nullptr) return static_cast<const MpiModule*>(module);
  return absl::FailedPreconditionError(absl::StrCat("cannot load MPI: ", dlerror()));
}

}  // namespace

int RanksOnThisMachine() { return CountFromMpirun("OMPI_COMM_WORLD_LOCAL_SIZE"); }

absl::Status RunOnRanks(std::optional<int> threads,
                        absl::FunctionRef<absl::Status(const Communicator&)> work) {
  if (CountFromMpirun("OMPI_COMM_WORLD_SIZE") == 1) return work(threads.value_or(AvailableCores()));
  WEFT_ASSIGN_OR_RETURN(const MpiModule* mpi, LoadMpiModule());
  const int cores = static_cast<int>(std::thread::hardware_concurrency());
  const int share =
      std::min(cores, ReadContainerLimits().cores.value_or(cores)) / RanksOnThisMachine();
  const Communicator comm(threads.value_or(std::clamp(share, 1, AvailableCores())), mpi->join());
  if (!comm.is_root()) SetLogSink([](Severity, absl::string_view) {});
  const absl::Status status = work(comm);
  if (status.ok()) mpi->leave();
  return comm.is_root() ? status : Annotate(status, absl::StrCat("rank ", comm.rank()));
}

}  // namespace weft
