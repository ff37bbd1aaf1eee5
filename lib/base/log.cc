#include "base/log.h"

#include <cstdio>
#include <mutex>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/utf8.h"

namespace weft {
namespace {

constexpr absl::string_view kEraseLine = "\r\x1b[K";

struct LogState {
  std::mutex mutex;
  std::function<void(Severity, absl::string_view)> sink;
  bool transient_line_shown = false;

  void Write(absl::string_view text, bool transient) {
    const std::string bytes = absl::StrCat(transient_line_shown ? kEraseLine : "", text);
    std::fwrite(bytes.data(), 1, bytes.size(), stderr);
    transient_line_shown = transient && !text.empty();
  }
};

LogState& GetLogState() {
  static auto* const state = new LogState;
  return *state;
}

}  // namespace

void Log(Severity severity, absl::string_view message) {
  LogState& state = GetLogState();
  const std::lock_guard lock(state.mutex);
  if (state.sink) return state.sink(severity, message);
  const char* prefix = severity == Severity::kWarning ? "warning: "
                       : severity == Severity::kError ? "error: "
                                                      : "";
  state.Write(absl::StrCat(prefix, EscapeControls(message), "\n"), /*transient=*/false);
}

void SetLogSink(std::function<void(Severity, absl::string_view)> sink) {
  LogState& state = GetLogState();
  const std::lock_guard lock(state.mutex);
  state.sink = std::move(sink);
}

void ShowTransientLine(absl::string_view text) {
  LogState& state = GetLogState();
  const std::lock_guard lock(state.mutex);
  if (!state.sink) state.Write(EscapeControls(text), /*transient=*/true);
}

}  // namespace weft
