#ifndef WEFT_CLIENT_SRC_ADDRESSES_H_
#define WEFT_CLIENT_SRC_ADDRESSES_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace weft::client_internal {

struct HostPort {
  // "HOST:PORT" or "[IPV6]:PORT".
  std::string ToString() const;

  std::string host;
  int port = 0;
};

// ClientOptions::addresses, which are all of one of these kinds.
struct Addresses {
  std::vector<HostPort> hosts;
  std::vector<std::string> paths;  // Of Unix sockets.
  int descriptor = -1;
};

// Looks no name up.
absl::StatusOr<Addresses> ParseAddresses(const std::vector<std::string>& texts);

}  // namespace weft::client_internal

#endif  // WEFT_CLIENT_SRC_ADDRESSES_H_
