#ifndef WEFT_SERVER_ENDPOINT_H_
#define WEFT_SERVER_ENDPOINT_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace weft {

// Where to listen.
struct Endpoint {
  enum class Kind { kTcp, kUnix, kDescriptor };

  // "HOST:PORT", "[IPV6]:PORT", "unix:PATH", or "fd:N" for a socket that is already connected.
  // Without a host, the address is loopback. Port 0 means any free one.
  static absl::StatusOr<Endpoint> Parse(absl::string_view text);

  std::string ToString() const;

  // Whether other machines can reach it.
  bool IsPublic() const;

  // Fails if a process is listening on this Unix socket. gRPC would remove it, and take its place.
  absl::Status CheckSocketIsFree() const;

  Kind kind = Kind::kTcp;
  std::string host;  // Or the socket's path.
  int number = 0;    // The port or the descriptor.
};

}  // namespace weft

#endif  // WEFT_SERVER_ENDPOINT_H_
