#ifndef WEFT_CLIENT_CLI_OUTPUT_H_
#define WEFT_CLIENT_CLI_OUTPUT_H_

#include <string>
#include <vector>

#include "absl/status/status.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace weft {

// A line of JSON with the field names of the .proto file, as the server gives it over HTTP.
std::string JsonLine(const google::protobuf::Message& message);

// The line for an item that failed: {"error": {"code": 8, "message": "..."}}.
std::string JsonErrorLine(const absl::Status& status);

// Rows for a terminal, indented, with their columns lined up and control characters escaped.
// `alignment` has an "l" or an "r" for each column.
std::string FormatColumns(const std::vector<std::vector<std::string>>& rows,
                          absl::string_view alignment);

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_OUTPUT_H_
