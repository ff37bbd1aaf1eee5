#ifndef WEFT_TRAINER_MEMORY_FLAGS_H_
#define WEFT_TRAINER_MEMORY_FLAGS_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "cli/command.h"

namespace weft {

// --memory and --temp. Neither changes a result.
struct MemoryFlags {
  std::string memory;
  std::string temp;

  void AddTo(Command command);

  // Does `work` within the budget, or else any that a container sets. Without --temp it spills
  // beside `out`. A full disk, or a stage that cannot fit, ends the process with a message and
  // status 1.
  absl::Status Run(const std::string& out, absl::FunctionRef<absl::Status()> work) const;
};

}  // namespace weft

#endif  // WEFT_TRAINER_MEMORY_FLAGS_H_
