#include "client/src/addresses.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace weft::client_internal {
namespace {

absl::Status NotAnAddress(absl::string_view text) {
  return absl::InvalidArgumentError(
      absl::StrCat("expected HOST:PORT or unix:PATH, not \"", absl::CHexEscape(text), "\""));
}

absl::StatusOr<HostPort> SplitHostPort(absl::string_view text) {
  const size_t colon = text.rfind(':');
  int port = 0;
  if (colon == absl::string_view::npos || !absl::SimpleAtoi(text.substr(colon + 1), &port) ||
      port < 1 || port > 65535) {
    return NotAnAddress(text);
  }
  absl::string_view host = text.substr(0, colon);
  if (absl::StrContains(host, ':')) host = absl::StripSuffix(absl::StripPrefix(host, "["), "]");
  const auto fits = [](char c) { return absl::ascii_isalnum(c) || absl::StrContains(".-_:%", c); };
  if (host == "fd" || !std::all_of(host.begin(), host.end(), fits)) return NotAnAddress(text);
  return HostPort{std::string(host.empty() ? "127.0.0.1" : host), port};
}

}  // namespace

std::string HostPort::ToString() const {
  return absl::StrCat(absl::StrContains(host, ':') ? "[" + host + "]" : host, ":", port);
}

absl::StatusOr<Addresses> ParseAddresses(const std::vector<std::string>& texts) {
  if (texts.empty()) return absl::InvalidArgumentError("no server address was given");
  absl::string_view first = texts[0];
  if (int descriptor = 0; texts.size() == 1 && absl::ConsumePrefix(&first, "fd:") &&
                          absl::SimpleAtoi(first, &descriptor) && descriptor >= 0) {
    return Addresses{{}, {}, descriptor};
  }
  Addresses addresses;
  for (const std::string& text : texts) {
    if (absl::string_view path = text; absl::ConsumePrefix(&path, "unix:")) {
      if (path.empty() || absl::StrContains(path, '\0')) return NotAnAddress(text);
      addresses.paths.emplace_back(path);
      continue;
    }
    const absl::StatusOr<HostPort> address = SplitHostPort(text);
    if (!address.ok()) return address.status();
    addresses.hosts.push_back(*address);
  }
  if (addresses.hosts.empty() || addresses.paths.empty()) return addresses;
  return absl::InvalidArgumentError("server addresses are all unix:PATH or all HOST:PORT");
}

}  // namespace weft::client_internal
