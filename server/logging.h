#ifndef WEFT_SERVER_LOGGING_H_
#define WEFT_SERVER_LOGGING_H_

#include <string>

#include "absl/status/status.h"
#include "server/task.h"

namespace weft {

enum class LogFormat {
  kText,
  kJson,
  kPlain,  // As the other programs write, for one that shows the log as its own.
};

// From now on Log() writes lines in this format. `quiet` leaves out all but warnings and errors.
void StartLogging(LogFormat format, bool quiet);

// A client's x-request-id as it is echoed and logged: printable ASCII, with any other byte as %XX,
// and ending in "..." after 200 characters.
std::string CleanRequestId(absl::string_view header);

// One line for a call. It takes the code and not the status, whose message may quote users' text.
void LogCall(const std::string& method, const std::string& request_id, const std::string& model,
             absl::StatusCode code, double seconds, const Usage& usage);

}  // namespace weft

#endif  // WEFT_SERVER_LOGGING_H_
