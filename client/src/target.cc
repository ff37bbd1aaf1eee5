#include "client/src/target.h"

#include <netdb.h>

#include <algorithm>
#include <memory>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/src/addresses.h"

namespace weft::client_internal {
namespace {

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

absl::StatusOr<Target> TcpTarget(const std::vector<HostPort>& addresses) {
  std::vector<HostPort> found;
  absl::Status failure;
  for (const HostPort& address : addresses) {
    const bool leave_name = addresses.size() == 1 && address.host != "localhost";
    failure.Update(LookUp(address, leave_name ? AI_NUMERICHOST : 0, found));
    if (leave_name && found.empty()) return Target{"dns:///" + address.ToString(), address.host};
  }
  // A name that is gone is like a server that is down: the others serve.
  if (found.empty()) return failure;
  return Target{NumericUri(found), addresses[0].host};
}

}  // namespace

absl::StatusOr<Target> ResolveTarget(const std::vector<std::string>& addresses) {
  const absl::StatusOr<Addresses> parsed = ParseAddresses(addresses);
  if (!parsed.ok()) return parsed.status();
  if (parsed->descriptor >= 0) return Target{"", "", parsed->descriptor};
  if (parsed->paths.empty()) return TcpTarget(parsed->hosts);
  return Target{"unix:" + absl::StrJoin(parsed->paths, ","), ""};
}

}  // namespace weft::client_internal
