#include "server/http_form.h"

#include <algorithm>
#include <boost/beast/http/rfc7230.hpp>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "base/status.h"

namespace weft {
namespace {

// The value of the parameter `name` in a header such as `form-data; name="q"`, or empty.
std::string HeaderParameter(absl::string_view header, const char* name) {
  header.remove_prefix(std::min(header.find(';'), header.size()));
  for (const auto& [key, value] : boost::beast::http::param_list({header.data(), header.size()})) {
    if (boost::beast::iequals(key, name)) return {value.data(), value.size()};
  }
  return "";
}

std::string NameOfPart(absl::string_view headers) {
  for (const absl::string_view line : absl::StrSplit(headers, "\r\n")) {
    if (absl::StartsWithIgnoreCase(line, "Content-Disposition:")) {
      return HeaderParameter(line, "name");
    }
  }
  return "";
}

}  // namespace

std::string DecodeUrlText(absl::string_view text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '%' && i + 2 < text.size() && absl::ascii_isxdigit(text[i + 1]) &&
        absl::ascii_isxdigit(text[i + 2])) {
      decoded += absl::HexStringToBytes(text.substr(i + 1, 2));
      i += 2;
    } else {
      decoded += text[i] == '+' ? ' ' : text[i];
    }
  }
  return decoded;
}

absl::Status ReadUrlencodedForm(absl::string_view form, OnFormField on_field) {
  for (const absl::string_view field : absl::StrSplit(form, '&', absl::SkipEmpty())) {
    const std::pair<absl::string_view, absl::string_view> parts =
        absl::StrSplit(field, absl::MaxSplits('=', 1));
    WEFT_RETURN_IF_ERROR(on_field(DecodeUrlText(parts.first), DecodeUrlText(parts.second)));
  }
  return absl::OkStatus();
}

bool IsMultipartForm(absl::string_view content_type) {
  return absl::StartsWithIgnoreCase(content_type, "multipart/form-data");
}

absl::Status ReadMultipartForm(absl::string_view content_type, absl::string_view body,
                               OnFormField on_field) {
  const std::string boundary = HeaderParameter(content_type, "boundary");
  if (boundary.empty()) return absl::InvalidArgumentError("the Content-Type names no boundary");
  const std::string delimiter = "\r\n--" + boundary;
  // The first delimiter needs no line break before it.
  const std::string text = "\r\n" + std::string(body);
  bool is_preamble = true;
  for (const absl::string_view part : absl::StrSplit(text, delimiter)) {
    if (std::exchange(is_preamble, false)) continue;
    if (absl::StartsWith(part, "--")) return absl::OkStatus();
    const size_t blank_line = part.find("\r\n\r\n");
    if (blank_line == part.npos) break;
    WEFT_RETURN_IF_ERROR(
        on_field(NameOfPart(part.substr(0, blank_line)), part.substr(blank_line + 4)));
  }
  return absl::InvalidArgumentError("the multipart form is cut short or damaged");
}

}  // namespace weft
