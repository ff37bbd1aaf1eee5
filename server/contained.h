#ifndef WEFT_SERVER_CONTAINED_H_
#define WEFT_SERVER_CONTAINED_H_

#include <exception>
#include <new>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/work_scope.h"

namespace weft {

// Runs a function that returns a Status or a StatusOr. An exception fails its call, and not the
// process.
template <typename Function>
auto Contained(const Function& function) -> decltype(function()) {
  try {
    return Interruptible(function);
  } catch (const std::bad_alloc&) {
    LogWarning("a call ran out of memory");
    return absl::ResourceExhaustedError("the server ran out of memory");
  } catch (const std::exception& error) {
    Log(Severity::kError, "a call failed with an exception");
    return absl::InternalError(absl::StrCat("internal error: ", error.what()));
  }
}

}  // namespace weft

#endif  // WEFT_SERVER_CONTAINED_H_
