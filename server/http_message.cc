#include "server/http_message.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "cli/json.h"
#include "server/core/limits.h"
#include "server/http_form.h"

namespace weft {
namespace {

int HttpStatusOf(const absl::Status& status) {
  switch (status.code()) {
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kFailedPrecondition:
    case absl::StatusCode::kOutOfRange:
      return 400;
    case absl::StatusCode::kUnauthenticated:
      return 401;
    case absl::StatusCode::kPermissionDenied:
      return 403;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kResourceExhausted:
      return IsOverload(status) ? 429 : 413;  // HTTP libraries retry a 429.
    case absl::StatusCode::kCancelled:
    case absl::StatusCode::kUnavailable:
      return 503;
    case absl::StatusCode::kDeadlineExceeded:
      return 504;
    default:
      return 500;
  }
}

HttpResponse FailureResponse(int status, absl::string_view error_json) {
  HttpResponse response = JsonResponse(absl::StrCat(R"({"error":)", error_json, "}"), status);
  if (status == 429) response.headers.emplace_back("Retry-After", "1");
  if (status == 401) response.headers.emplace_back("WWW-Authenticate", "Bearer");
  return response;
}

}  // namespace

absl::string_view HttpRequest::Header(absl::string_view name) const {
  for (const auto& [key, value] : headers) {
    if (absl::EqualsIgnoreCase(key, name)) return value;
  }
  return "";
}

void HttpRequest::SetTarget(absl::string_view target) {
  for (const absl::string_view scheme : {"http://", "https://"}) {
    if (!absl::StartsWithIgnoreCase(target, scheme)) continue;
    target.remove_prefix(scheme.size());
    const absl::string_view authority = target.substr(0, target.find_first_of("/?"));
    headers.emplace(headers.begin(), "Host", authority);
    target.remove_prefix(authority.size());
  }
  const std::pair<absl::string_view, absl::string_view> parts =
      absl::StrSplit(target, absl::MaxSplits('?', 1));
  path = parts.first.empty() ? "/" : DecodeUrlText(parts.first);
  query = std::string(parts.second);
}

HttpResponse JsonResponse(std::string json, int status) {
  json += '\n';
  return {status, {{"Content-Type", "application/json; charset=utf-8"}}, std::move(json)};
}

HttpResponse ErrorResponse(const absl::Status& status) {
  return FailureResponse(HttpStatusOf(status),
                         absl::StrCat(R"({"code":)", status.raw_code(), R"(,"message":)",
                                      JsonString(status.message()), "}"));
}

HttpResponse LibreErrorResponse(const absl::Status& status) {
  return FailureResponse(absl::IsUnauthenticated(status) ? 403 : HttpStatusOf(status),
                         JsonString(status.message()));
}

}  // namespace weft
