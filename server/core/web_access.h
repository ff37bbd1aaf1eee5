#ifndef WEFT_SERVER_CORE_WEB_ACCESS_H_
#define WEFT_SERVER_CORE_WEB_ACCESS_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace weft {

// Which web pages may use the HTTP port. A browser lets any page send a request, and by DNS
// rebinding also read the answer; only the Host and Origin headers give that page away.
struct WebAccess {
  // Each is NAME, for any port, NAME:PORT, or an origin. They are allowed besides IP addresses and
  // names without a dot, which no page's owner can point at this server.
  std::vector<std::string> hosts;
  // Origins, SCHEME://NAME[:PORT], or "*", whose pages may read answers.
  std::vector<std::string> cors_origins;
  // A page does not have the token. So with tokens, and without `hosts`, nothing is refused.
  bool has_tokens = false;

  // Names the entry that could never match.
  absl::Status Validate() const;

  // PERMISSION_DENIED for another host, or for an origin that is neither the server's own nor
  // listed. An absent header is empty.
  absl::Status Check(absl::string_view host, absl::string_view origin) const;

  bool SharesWith(absl::string_view origin) const;
};

}  // namespace weft

#endif  // WEFT_SERVER_CORE_WEB_ACCESS_H_
