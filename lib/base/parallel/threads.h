#ifndef WEFT_BASE_PARALLEL_THREADS_H_
#define WEFT_BASE_PARALLEL_THREADS_H_

#include <cstddef>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace weft {

// The cores that this process may run on.
int AvailableCores();

// Runs body(worker) once for each worker in [0, threads), all at the same time, and waits.
void RunWorkers(int threads, absl::FunctionRef<void(int worker)> body);

// Calls body(item, worker) for each item in [0, count). Items go to whichever worker is free, so
// a reproducible result must not depend on `worker`; use it to pick scratch space.
void ParallelFor(size_t count, int threads, absl::FunctionRef<void(size_t item, int worker)> body);

// The same for work that can fail. Stops early, and returns the error of the lowest failed item.
absl::Status ParallelTry(size_t count, int threads,
                         absl::FunctionRef<absl::Status(size_t item, int worker)> body);

}  // namespace weft

#endif  // WEFT_BASE_PARALLEL_THREADS_H_
