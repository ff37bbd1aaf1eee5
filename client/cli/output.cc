#include "client/cli/output.h"

#include <google/protobuf/util/json_util.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/utf8.h"
#include "cli/json.h"

namespace weft {
namespace {

// Terminal cells, roughly: two for a character from U+3000 to U+D7FF or a full-width form.
size_t DisplayWidth(absl::string_view text) {
  size_t width = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    if ((byte & 0xC0) == 0x80) continue;
    width += (byte >= 0xE3 && byte <= 0xED) || text.substr(i, 2) == "\xEF\xBC" ? 2 : 1;
  }
  return width;
}

}  // namespace

std::string JsonLine(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = true;
  std::string json;
  if (google::protobuf::util::MessageToJsonString(message, &json, options).ok()) return json + "\n";
  return JsonErrorLine(absl::InternalError("the response cannot be written as JSON"));
}

std::string JsonErrorLine(const absl::Status& status) {
  return absl::StrCat(R"({"error": {"code": )", status.raw_code(), R"(, "message": )",
                      JsonString(status.message()), "}}\n");
}

std::string FormatColumns(const std::vector<std::vector<std::string>>& rows,
                          absl::string_view alignment) {
  std::vector<size_t> widths(alignment.size());
  for (const auto& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], DisplayWidth(EscapeControls(row[i])));
    }
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string cell = EscapeControls(row[i]);
      const std::string padding(widths[i] - DisplayWidth(cell), ' ');
      absl::StrAppend(&line, "  ", alignment[i] == 'r' ? padding + cell : cell + padding);
    }
    absl::StrAppend(&text, absl::StripTrailingAsciiWhitespace(line), "\n");
  }
  return text;
}

}  // namespace weft
