#include "server/logging.h"

#include <atomic>
#include <cstdio>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "base/log.h"
#include "base/utf8.h"
#include "cli/json.h"

namespace weft {
namespace {

std::atomic<LogFormat> log_format = LogFormat::kText;

// `json_fields` is empty, or starts with a comma.
void WriteLogLine(Severity severity, absl::string_view message, absl::string_view json_fields) {
  const char* level = severity == Severity::kInfo      ? "info"
                      : severity == Severity::kWarning ? "warning"
                                                       : "error";
  const std::string time =
      absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::Now(), absl::UTCTimeZone());
  const std::string line =
      log_format == LogFormat::kJson
          ? absl::StrFormat("{\"time\":\"%s\",\"level\":\"%s\",\"message\":%s%s}\n", time, level,
                            JsonString(message), json_fields)
          : absl::StrCat(log_format == LogFormat::kText ? time + " " : "", level, ": ",
                         EscapeControls(message), "\n");
  std::fwrite(line.data(), 1, line.size(), stderr);
}

}  // namespace

void StartLogging(LogFormat format, bool quiet) {
  log_format = format;
  SetLogSink([quiet](Severity severity, absl::string_view message) {
    if (!quiet || severity != Severity::kInfo) WriteLogLine(severity, message, "");
  });
}

std::string CleanRequestId(absl::string_view header) {
  constexpr size_t kLongest = 200;
  std::string id;
  for (const unsigned char byte : header) {
    if (id.size() >= kLongest) return id + "...";
    id += absl::ascii_isprint(byte) ? std::string(1, static_cast<char>(byte))
                                    : absl::StrFormat("%%%02X", byte);
  }
  return id;
}

void LogCall(const std::string& method, const std::string& request_id, const std::string& model,
             absl::StatusCode code, double seconds, const Usage& usage) {
  const std::string code_name = absl::StatusCodeToString(code);
  const char* id_name = log_format == LogFormat::kJson ? R"(,"request_id":)" : " request_id=";
  const std::string id = request_id.empty() ? "" : id_name + JsonString(request_id);
  if (log_format == LogFormat::kJson) {
    WriteLogLine(Severity::kInfo, "call",
                 absl::StrFormat(R"(,"method":"%s","model":%s,"code":"%s","seconds":%.6f,)"
                                 R"("items":%d,"failed_items":%d,"words":%d%s)",
                                 method, JsonString(model), code_name, seconds, usage.items,
                                 usage.failed_items, usage.words, id));
  } else {
    WriteLogLine(
        Severity::kInfo,
        absl::StrFormat(
            "call method=%s model=%s code=%s seconds=%.6f items=%d failed_items=%d words=%d%s",
            method, model, code_name, seconds, usage.items, usage.failed_items, usage.words, id),
        "");
  }
}

}  // namespace weft
