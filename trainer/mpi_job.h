#ifndef WEFT_TRAINER_MPI_JOB_H_
#define WEFT_TRAINER_MPI_JOB_H_

#include <optional>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "base/parallel/communicator.h"

namespace weft {

// Runs `work` with the ranks that mpirun has started, or alone if it did not start this process.
// Only the root's progress is shown. Without `threads`, the ranks of a machine divide its cores.
// After a failure the process must exit with an error, which ends the other ranks.
absl::Status RunOnRanks(std::optional<int> threads,
                        absl::FunctionRef<absl::Status(const Communicator&)> work);

// 1 without mpirun.
int RanksOnThisMachine();

}  // namespace weft

#endif  // WEFT_TRAINER_MPI_JOB_H_
