#ifndef WEFT_BASE_PARALLEL_CHECKPOINTS_H_
#define WEFT_BASE_PARALLEL_CHECKPOINTS_H_

#include <algorithm>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "base/progress.h"
#include "base/storage/part.h"

namespace weft {

// Work that a long stage keeps on disk, to go on from if it is killed. Each checkpoint is a part,
// whose file name holds its digest. Whether one is kept never changes a result. A name is made of
// letters, digits and hyphens. Different scopes may be used by different threads and processes.
class Checkpoints {
 public:
  using Filler = absl::FunctionRef<void(const PartWriter&)>;

  // Keeps nothing.
  Checkpoints() = default;

  // One is due when `seconds` of work would otherwise be lost.
  Checkpoints(std::filesystem::path folder, double seconds);

  static bool IsCheckpointFile(absl::string_view file_name);

  // Checkpoints whose names, and whose clock, are their own.
  Checkpoints Scope(absl::string_view name) const;

  // Nothing if there is none, or it is damaged.
  std::optional<PartReader> Find(absl::string_view name) const;

  // Each replaces the checkpoint of that name in one step.
  absl::Status Save(absl::string_view name, Filler fill) const;
  absl::Status SaveIfDue(absl::string_view name, Filler fill) const;

  // Removes those of this scope, and of the scopes inside it.
  void Clear() const;

 private:
  std::filesystem::path folder_;
  std::string prefix_;
  double seconds_ = 0;
  std::shared_ptr<Stopwatch> unsaved_;
};

// Copies a checkpoint's array over `values`. Fails unless they are of one size.
template <typename T>
absl::Status RestoreArray(const PartReader& part, absl::string_view name, absl::Span<T> values) {
  WEFT_ASSIGN_OR_RETURN(const Array<T> kept, part.Get<T>(name));
  if (kept.size() != values.size()) return part.Damaged(name);
  std::copy(kept.begin(), kept.end(), values.begin());
  return absl::OkStatus();
}

}  // namespace weft

#endif  // WEFT_BASE_PARALLEL_CHECKPOINTS_H_
