#include "client/src/target.h"

#include <netdb.h>

#include <algorithm>
#include <memory>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"

namespace weft::client_internal {
namespace {

struct HostPort {
  std::string host;
  int port = 0;
};

absl::StatusOr<HostPort> SplitHostPort(absl::string_view address) {
  const size_t colon = address.rfind(':');
  int port = 0;
  if (colon == absl::string_view::npos || !absl::SimpleAtoi(address.substr(colon + 1), &port) ||
      port < 1 || port > 65535) {
    return absl::InvalidArgumentError(
        absl::StrCat("expected HOST:PORT or unix:PATH, not \"", address, "\""));
  }
  const absl::string_view host =
      absl::StripSuffix(absl::StripPrefix(address.substr(0, colon), "["), "]");
  return HostPort{std::string(host.empty() ? "127.0.0.1" : host), port};
}

// Appends the host's numeric addresses.
absl::Status LookUp(const HostPort& address, int flags, std::vector<HostPort>& found) {
  addrinfo hints = {};
  hints.ai_socktype = SOCK_STREAM;
  hints.ai_flags = flags;
  addrinfo* first = nullptr;
  if (const int error = getaddrinfo(address.host.c_str(), nullptr, &hints, &first); error != 0) {
    return absl::UnavailableError(absl::StrCat(address.host, ": ", gai_strerror(error)));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(first, freeaddrinfo);
  for (const addrinfo* entry = first; entry != nullptr; entry = entry->ai_next) {
    char host[NI_MAXHOST];
    if (getnameinfo(entry->ai_addr, entry->ai_addrlen, host, sizeof host, nullptr, 0,
                    NI_NUMERICHOST) == 0) {
      found.push_back({host, address.port});
    }
  }
  return absl::OkStatus();
}

// A list has one family, so beside IPv6 an IPv4 address takes its mapped form.
std::string NumericUri(const std::vector<HostPort>& addresses) {
  const auto is_ipv6 = [](const HostPort& address) { return absl::StrContains(address.host, ':'); };
  const bool ipv6 = std::any_of(addresses.begin(), addresses.end(), is_ipv6);
  const auto spell = [&](std::string* out, const HostPort& address) {
    if (!ipv6) return absl::StrAppend(out, address.host, ":", address.port);
    absl::StrAppend(out, is_ipv6(address) ? "[" : "[::ffff:", address.host, "]:", address.port);
  };
  return absl::StrCat(ipv6 ? "ipv6:" : "ipv4:", absl::StrJoin(addresses, ",", spell));
}

absl::StatusOr<Target> TcpTarget(const std::vector<std::string>& addresses) {
  Target target;
  std::vector<HostPort> found;
  absl::Status failure;
  for (const std::string& text : addresses) {
    const absl::StatusOr<HostPort> address = SplitHostPort(text);
    if (!address.ok()) return address.status();
    if (target.first_host.empty()) target.first_host = address->host;
    const bool leave_name = addresses.size() == 1 && address->host != "localhost";
    failure.Update(LookUp(*address, leave_name ? AI_NUMERICHOST : 0, found));
    if (leave_name && found.empty()) return Target{"dns:///" + text, address->host};
  }
  // A name that is gone is like a server that is down: the others serve.
  if (found.empty()) return failure;
  target.uri = NumericUri(found);
  return target;
}

}  // namespace

absl::StatusOr<Target> ResolveTarget(const std::vector<std::string>& addresses) {
  if (addresses.empty()) return absl::InvalidArgumentError("no server address was given");
  absl::string_view first = addresses[0];
  int descriptor = -1;
  if (addresses.size() == 1 && absl::ConsumePrefix(&first, "fd:") &&
      absl::SimpleAtoi(first, &descriptor) && descriptor >= 0) {
    return Target{"", "", descriptor};
  }
  std::vector<absl::string_view> paths;
  for (absl::string_view address : addresses) {
    if (absl::ConsumePrefix(&address, "unix:")) paths.push_back(address);
  }
  if (paths.empty()) return TcpTarget(addresses);
  if (paths.size() < addresses.size()) {
    return absl::InvalidArgumentError("server addresses are all unix:PATH or all HOST:PORT");
  }
  return Target{"unix:" + absl::StrJoin(paths, ","), ""};
}

}  // namespace weft::client_internal
