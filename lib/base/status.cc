#include "base/status.h"

#include <cerrno>
#include <system_error>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "base/utf8.h"

namespace weft {

absl::Status Annotate(const absl::Status& status, absl::string_view context) {
  if (status.ok()) return status;
  absl::Status result(status.code(), absl::StrCat(context, ": ", status.message()));
  status.ForEachPayload(
      [&](absl::string_view type, const absl::Cord& payload) { result.SetPayload(type, payload); });
  return result;
}

absl::Status ErrnoError(int error_number, absl::string_view context) {
  return {absl::ErrnoToStatusCode(error_number),
          absl::StrCat(context, ": ", std::generic_category().message(error_number))};
}

std::string Quote(absl::string_view text) {
  constexpr size_t kLongest = 80;
  size_t shown = 0;
  while (shown < text.size() && shown < kLongest) {
    shown += std::max<size_t>(1, Utf8Length(text.substr(shown)));
  }
  return absl::StrCat("\"", EscapeControls(text.substr(0, shown)),
                      shown < text.size() ? "...\"" : "\"");
}

}  // namespace weft
