#include "server/core/web_access.h"

#include <arpa/inet.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/status.h"

namespace weft {
namespace {

struct WebAddress {
  explicit WebAddress(absl::string_view text) {
    if (const size_t slashes = text.find("://"); slashes != text.npos) {
      scheme = absl::AsciiStrToLower(text.substr(0, slashes));
      text = absl::StripSuffix(text.substr(slashes + 3), "/");
    }
    const size_t colon = text.rfind(':');
    const bool bracketed = absl::StartsWith(text, "[");
    if (colon != text.npos && (bracketed ? text[colon - 1] == ']' : colon == text.find(':'))) {
      port = std::string(text.substr(colon + 1));
      text = text.substr(0, colon);
    }
    if (bracketed) text = absl::StripSuffix(text.substr(1), "]");
    name = absl::AsciiStrToLower(absl::StripSuffix(text, "."));
    if ((scheme == "http" && port == "80") || (scheme == "https" && port == "443")) port.clear();
  }

  bool IsWellFormed() const {
    const auto fits = [](char c) { return absl::ascii_isalnum(c) || absl::StrContains(".-_:", c); };
    return !name.empty() && std::all_of(name.begin(), name.end(), fits) &&
           std::all_of(port.begin(), port.end(), absl::ascii_isdigit);
  }

  bool IsOutsidePublicDns() const {
    in_addr address = {};
    // An IPv6 address has a colon, and a name never does.
    return IsWellFormed() && (!absl::StrContains(name, '.') || absl::StrContains(name, ':') ||
                              inet_pton(AF_INET, name.c_str(), &address) == 1);
  }

  // Whether this entry of a list allows `other`. A Host header has no scheme.
  bool Covers(const WebAddress& other) const {
    if (name != other.name || !other.IsWellFormed()) return false;
    if (scheme.empty()) return port.empty() || port == other.port;
    return port == other.port && (other.scheme.empty() || scheme == other.scheme);
  }

  std::string scheme;
  std::string name;
  std::string port;
};

bool AnyCovers(const std::vector<std::string>& entries, absl::string_view text) {
  const WebAddress address(text);
  return std::any_of(entries.begin(), entries.end(),
                     [&](const std::string& entry) { return WebAddress(entry).Covers(address); });
}

// Either scheme will do, because a proxy may have taken TLS off.
bool IsOriginOf(absl::string_view host, absl::string_view origin) {
  const WebAddress page(origin);
  return (page.scheme == "http" || page.scheme == "https") &&
         WebAddress(absl::StrCat(page.scheme, "://", host)).Covers(page);
}

}  // namespace

absl::Status WebAccess::Validate() const {
  for (const std::string& host : hosts) {
    if (WebAddress(host).IsWellFormed()) continue;
    return absl::InvalidArgumentError(
        absl::StrCat("--allow-host takes NAME or NAME:PORT, not ", Quote(host)));
  }
  for (const std::string& origin : cors_origins) {
    const WebAddress address(origin);
    if (origin == "*" || (!address.scheme.empty() && address.IsWellFormed())) continue;
    return absl::InvalidArgumentError(
        absl::StrCat("--cors-origin takes SCHEME://NAME[:PORT] or *, not ", Quote(origin)));
  }
  return absl::OkStatus();
}

absl::Status WebAccess::Check(absl::string_view host, absl::string_view origin) const {
  if (has_tokens && hosts.empty()) return absl::OkStatus();
  // A browser always names the host, so a request need not unless hosts are listed.
  const bool unnamed = host.empty() && hosts.empty();
  if (!unnamed && !WebAddress(host).IsOutsidePublicDns() && !AnyCovers(hosts, host)) {
    return absl::PermissionDeniedError(
        absl::StrCat("the host ", Quote(host), " is not allowed; see --allow-host"));
  }
  if (origin.empty() || IsOriginOf(host, origin) || SharesWith(origin) ||
      AnyCovers(hosts, origin)) {
    return absl::OkStatus();
  }
  return absl::PermissionDeniedError(absl::StrCat(
      "the origin ", Quote(origin), " is not allowed; see --allow-host and --cors-origin"));
}

bool WebAccess::SharesWith(absl::string_view origin) const {
  if (origin.empty() || !std::all_of(origin.begin(), origin.end(), absl::ascii_isgraph))
    return false;
  return std::count(cors_origins.begin(), cors_origins.end(), "*") > 0 ||
         (absl::StrContains(origin, "://") && AnyCovers(cors_origins, origin));
}

}  // namespace weft
