#ifndef WEFT_BASE_STATUS_H_
#define WEFT_BASE_STATUS_H_

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace weft {

// The same code and payloads, with "context: " before the message. OK stays OK.
absl::Status Annotate(const absl::Status& status, absl::string_view context);

// "context: No such file or directory", with the code that fits the errno value.
absl::Status ErrnoError(int error_number, absl::string_view context);

// Users' text for a message: in double quotes, on one line, valid UTF-8, shortened if long.
std::string Quote(absl::string_view text);

}  // namespace weft

#define WEFT_RETURN_IF_ERROR(expression)                              \
  do {                                                                \
    if (absl::Status weft_status = (expression); !weft_status.ok()) { \
      return weft_status;                                             \
    }                                                                 \
  } while (false)

#define WEFT_CONCAT_INNER(a, b) a##b
#define WEFT_CONCAT(a, b) WEFT_CONCAT_INNER(a, b)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define WEFT_ASSIGN_OR_RETURN_INNER(result, target, expression) \
  auto result = (expression);                                   \
  if (!result.ok()) return result.status();                     \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

// WEFT_ASSIGN_OR_RETURN(auto value, MightFail());
#define WEFT_ASSIGN_OR_RETURN(target, ...) \
  WEFT_ASSIGN_OR_RETURN_INNER(WEFT_CONCAT(weft_result_, __LINE__), target, (__VA_ARGS__))

#endif  // WEFT_BASE_STATUS_H_
