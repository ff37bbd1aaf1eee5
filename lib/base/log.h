#ifndef WEFT_BASE_LOG_H_
#define WEFT_BASE_LOG_H_

#include <functional>

#include "absl/strings/string_view.h"

namespace weft {

enum class Severity { kInfo, kWarning, kError };

// Writes one line to standard error, with control characters escaped. Thread-safe.
void Log(Severity severity, absl::string_view message);
inline void LogInfo(absl::string_view message) { Log(Severity::kInfo, message); }
inline void LogWarning(absl::string_view message) { Log(Severity::kWarning, message); }

// Sends messages to `sink`, one at a time, in place of standard error. Null restores the default.
void SetLogSink(std::function<void(Severity, absl::string_view)> sink);

// Shows a line that the next one overwrites on a terminal. Empty text erases it.
void ShowTransientLine(absl::string_view text);

}  // namespace weft

#endif  // WEFT_BASE_LOG_H_
