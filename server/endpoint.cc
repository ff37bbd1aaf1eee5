#include "server/endpoint.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/status.h"

namespace weft {

absl::StatusOr<Endpoint> Endpoint::Parse(absl::string_view text) {
  if (absl::StartsWith(text, "unix:") && text != "unix:" && !absl::StrContains(text, '\0')) {
    return Endpoint{Kind::kUnix, std::string(absl::StripPrefix(text, "unix:")), 0};
  }
  const size_t colon = text.rfind(':');
  const bool has_host = colon != absl::string_view::npos && colon > 0;
  absl::string_view host = has_host ? text.substr(0, colon) : "127.0.0.1";
  if (absl::StrContains(host, ':')) host = absl::StripSuffix(absl::StripPrefix(host, "["), "]");
  const auto fits = [](char c) { return absl::ascii_isalnum(c) || absl::StrContains(".-_:%", c); };
  int number = 0;
  if (!absl::SimpleAtoi(text.substr(colon + 1), &number) || number < 0 || number > 65535 ||
      !std::all_of(host.begin(), host.end(), fits)) {
    return absl::InvalidArgumentError(absl::StrCat("expected HOST:PORT, not ", Quote(text)));
  }
  if (host == "fd") return Endpoint{Kind::kDescriptor, "", number};
  return Endpoint{Kind::kTcp, std::string(host), number};
}

std::string Endpoint::ToString() const {
  if (kind == Kind::kUnix) return "unix:" + host;
  if (kind == Kind::kDescriptor) return absl::StrCat("fd:", number);
  return absl::StrCat(absl::StrContains(host, ':') ? "[" + host + "]" : host, ":", number);
}

bool Endpoint::IsPublic() const {
  const bool numeric = host.find_first_not_of("0123456789.") == std::string::npos;
  return kind == Kind::kTcp && host != "localhost" && host != "::1" &&
         !(numeric && absl::StartsWith(host, "127."));
}

absl::Status Endpoint::CheckSocketIsFree() const {
  sockaddr_un address = {AF_UNIX, {}};
  if (kind != Kind::kUnix || host.size() >= sizeof address.sun_path) return absl::OkStatus();
  host.copy(address.sun_path, host.size());
  const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  const int error =
      connect(probe, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0 ? 0 : errno;
  close(probe);
  // EAGAIN: its backlog is full. EACCES: it is another user's.
  if (error != 0 && error != EAGAIN && error != EACCES) return absl::OkStatus();
  return ErrnoError(error == EACCES ? EACCES : EADDRINUSE, "cannot listen on " + ToString());
}

}  // namespace weft
