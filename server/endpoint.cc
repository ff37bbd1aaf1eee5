#include "server/endpoint.h"

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/status.h"

namespace weft {

absl::StatusOr<Endpoint> Endpoint::Parse(absl::string_view text) {
  if (absl::StartsWith(text, "unix:") && text != "unix:") {
    return Endpoint{Kind::kUnix, std::string(absl::StripPrefix(text, "unix:")), 0};
  }
  const size_t colon = text.rfind(':');
  const bool has_host = colon != absl::string_view::npos && colon > 0;
  int number = 0;
  if (!absl::SimpleAtoi(text.substr(colon + 1), &number) || number < 0 || number > 65535) {
    return absl::InvalidArgumentError(absl::StrCat("expected HOST:PORT, not ", Quote(text)));
  }
  const absl::string_view host = has_host ? text.substr(0, colon) : "127.0.0.1";
  if (host == "fd") return Endpoint{Kind::kDescriptor, "", number};
  return Endpoint{Kind::kTcp, std::string(absl::StripSuffix(absl::StripPrefix(host, "["), "]")),
                  number};
}

std::string Endpoint::ToString() const {
  if (kind == Kind::kUnix) return "unix:" + host;
  if (kind == Kind::kDescriptor) return absl::StrCat("fd:", number);
  return absl::StrCat(absl::StrContains(host, ':') ? "[" + host + "]" : host, ":", number);
}

bool Endpoint::IsPublic() const {
  return kind == Kind::kTcp && host != "localhost" && host != "::1" &&
         !absl::StartsWith(host, "127.");
}

}  // namespace weft
