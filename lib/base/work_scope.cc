#include "base/work_scope.h"

#include "absl/strings/str_cat.h"

namespace weft {
namespace {

thread_local const WorkScope* current_work_scope = nullptr;

}  // namespace

WorkScope::WorkScope(StopToken stop, const char* what, const char* limit_name, uint64_t max_bytes,
                     uint64_t bytes_taken)
    : stop_(stop),
      what_(what),
      limit_name_(limit_name),
      max_bytes_(max_bytes),
      start_bytes_(thread_heap_bytes - static_cast<int64_t>(bytes_taken)),
      outer_(std::exchange(current_work_scope, this)) {}

WorkScope::~WorkScope() { current_work_scope = outer_; }

absl::Status CheckWorkMemory() {
  const WorkScope* scope = current_work_scope;
  if (scope == nullptr ||
      thread_heap_bytes - scope->start_bytes_ <= static_cast<int64_t>(scope->max_bytes_)) {
    return absl::OkStatus();
  }
  return absl::ResourceExhaustedError(absl::StrCat(scope->what_, " passed the limit ",
                                                   scope->limit_name_, ", ", scope->max_bytes_));
}

void InterruptIfStopped() {
  if (current_work_scope == nullptr) return;
  absl::Status status = current_work_scope->stop_.Check();
  if (!status.ok()) throw Interruption(std::move(status));
}

}  // namespace weft
