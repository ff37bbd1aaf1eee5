#ifndef WEFT_TRAINER_MPI_MODULE_H_
#define WEFT_TRAINER_MPI_MODULE_H_

#include <memory>

#include "base/parallel/process_group.h"

namespace weft {

// What weft-mpi.so gives to the weft-train of the same build.
struct MpiModule {
  std::shared_ptr<const ProcessGroup> (*join)();
  void (*leave)();  // Collective. A rank that exits without it fails the job.
};

inline constexpr char kMpiModuleSymbol[] = "weft_mpi_module";

}  // namespace weft

#endif  // WEFT_TRAINER_MPI_MODULE_H_
