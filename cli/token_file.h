#ifndef WEFT_CLI_TOKEN_FILE_H_
#define WEFT_CLI_TOKEN_FILE_H_

#include <algorithm>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/ascii.h"
#include "base/status.h"
#include "io/line_reader.h"

namespace weft {

// The --token-file of weft and weft-server: a bearer token a line. Blank lines and
// lines that start with "#" are skipped. An error never shows a token.
inline absl::StatusOr<std::vector<std::string>> ReadTokenFile(const std::string& path,
                                                              bool may_be_empty = false) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path));
  std::vector<std::string> tokens;
  while (reader.Next()) {
    const absl::string_view token = absl::StripAsciiWhitespace(reader.line());
    if (token.empty() || token.front() == '#') continue;
    if (!std::all_of(token.begin(), token.end(), absl::ascii_isgraph)) {
      return reader.Error("a token is printable ASCII without spaces");
    }
    tokens.emplace_back(token);
  }
  WEFT_RETURN_IF_ERROR(reader.status());
  if (tokens.empty() && !may_be_empty) return absl::InvalidArgumentError(path + ": holds no token");
  return tokens;
}

}  // namespace weft

#endif  // WEFT_CLI_TOKEN_FILE_H_
