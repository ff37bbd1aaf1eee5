#include "server/core/model_list.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/utf8.h"

namespace weft {
namespace {

// Without a comment after the path, or quotes around it.
std::string WithBarePath(absl::string_view line) {
  const size_t start = line.find('=') + 1;
  const absl::string_view path = absl::StripLeadingAsciiWhitespace(line.substr(start));
  if (start > 0 && !path.empty() && (path[0] == '"' || path[0] == '\'')) {
    const size_t close = path.find(path[0], 1);
    const absl::string_view rest = absl::StripLeadingAsciiWhitespace(path.substr(close + 1));
    if (close != path.npos && (rest.empty() || rest[0] == '#')) {
      return absl::StrCat(line.substr(0, start), path.substr(1, close - 1));
    }
  }
  return std::string(line.substr(0, std::min(line.find(" #"), line.find("\t#"))));
}

}  // namespace

absl::Status AddModelSource(absl::string_view text, ModelList& list) {
  const size_t equals = std::min(text.find('='), text.size());
  const absl::string_view name = absl::StripAsciiWhitespace(text.substr(0, equals));
  const absl::string_view path = absl::StripAsciiWhitespace(absl::ClippedSubstr(text, equals + 1));
  if (name.empty() || path.empty() || absl::StrContains(path, '\0')) {
    return absl::InvalidArgumentError(absl::StrCat("expected NAME=PATH, not ", Quote(text)));
  }
  if (EscapeControls(name) != name || absl::StrContains(name, ' ')) {
    return absl::InvalidArgumentError(
        absl::StrCat("the model name ", Quote(name), " holds a space or an unprintable character"));
  }
  for (const ModelSource& other : list) {
    if (other.name == name) {
      return absl::InvalidArgumentError(absl::StrCat("two models are named ", Quote(name)));
    }
  }
  list.push_back({std::string(name), std::string(path)});
  return absl::OkStatus();
}

absl::Status ReadModelList(LineReader& reader, ModelList& list) {
  const std::filesystem::path folder = std::filesystem::path(reader.name()).parent_path();
  while (reader.Next()) {
    const absl::string_view line = absl::StripAsciiWhitespace(reader.line());
    if (line.empty() || line.front() == '#') continue;
    if (const absl::Status status = AddModelSource(WithBarePath(line), list); !status.ok()) {
      return reader.Error(status.message());
    }
    list.back().path = folder / list.back().path;
  }
  WEFT_RETURN_IF_ERROR(reader.status());
  if (!list.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(reader.name(), ": names no model; write one NAME=PATH a line"));
}

}  // namespace weft
