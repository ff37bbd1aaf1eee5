#include "io/json_field.h"

#include <rapidjson/document.h>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/utf8.h"

namespace weft {
namespace {

bool ParseJsonObject(absl::string_view line, rapidjson::Document& object) {
  object.Parse<rapidjson::kParseIterativeFlag | rapidjson::kParseNanAndInfFlag>(line.data(),
                                                                                line.size());
  return !object.HasParseError() && object.IsObject();
}

}  // namespace

absl::Status RefuseJsonLines(const LineReader& reader) {
  if (reader.line_number() != 1) return absl::OkStatus();
  rapidjson::Document object;
  if (!ParseJsonObject(reader.line(), object) || object.ObjectEmpty()) return absl::OkStatus();
  return reader.Error("this is JSON Lines; name the field that holds the text, as in --field text");
}

absl::StatusOr<std::string> ReadJsonField(const LineReader& reader, const std::string& field,
                                          const std::string& unwanted) {
  if (absl::StripAsciiWhitespace(reader.line()).empty()) return "";
  rapidjson::Document object;
  if (!ParseJsonObject(reader.line(), object)) return reader.Error("the line is not a JSON object");
  const auto member = object.FindMember(field.c_str());
  if (member == object.MemberEnd() || !member->value.IsString()) {
    return reader.Error(absl::StrCat("the object has no string called ", Quote(field)));
  }
  if (!unwanted.empty() && object.HasMember(unwanted.c_str())) {
    return reader.Error(absl::StrCat("the object has a field ", Quote(unwanted), " already"));
  }
  std::string text(member->value.GetString(), member->value.GetStringLength());
  if (!IsValidUtf8(text)) return reader.Error("the text has half of a surrogate pair");
  return text;
}

}  // namespace weft
