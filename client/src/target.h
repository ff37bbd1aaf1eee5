#ifndef WEFT_CLIENT_SRC_TARGET_H_
#define WEFT_CLIENT_SRC_TARGET_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace weft::client_internal {

// What ClientOptions::addresses mean to gRPC.
struct Target {
  std::string uri;
  std::string first_host;  // Empty for Unix sockets.
  int descriptor = -1;     // In place of `uri`.
};

// A lone name is left to gRPC, which looks it up again when connections fail. gRPC takes a list
// only of numeric addresses, so the names in a list are looked up here, once.
absl::StatusOr<Target> ResolveTarget(const std::vector<std::string>& addresses);

}  // namespace weft::client_internal

#endif  // WEFT_CLIENT_SRC_TARGET_H_
