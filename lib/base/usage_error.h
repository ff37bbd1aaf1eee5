#ifndef WEFT_BASE_USAGE_ERROR_H_
#define WEFT_BASE_USAGE_ERROR_H_

#include "absl/status/status.h"
#include "absl/strings/cord.h"
#include "absl/strings/string_view.h"

namespace weft {

inline constexpr absl::string_view kUsagePayload = "weft/usage";

// A wrong call that the flags' own rules cannot express. A program exits with 2 for it.
inline absl::Status UsageError(absl::string_view message) {
  absl::Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kUsagePayload, absl::Cord());
  return status;
}

}  // namespace weft

#endif  // WEFT_BASE_USAGE_ERROR_H_
