#include "text/tokenize/subflows.h"

#include <re2/re2.h>

#include <algorithm>
#include <string>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/spans.h"

namespace weft {
namespace {

// Calls visit(name in lower case, value, its quotation mark or 0) for each attribute with a value.
void ForEachAttribute(absl::string_view tag,
                      absl::FunctionRef<void(const std::string&, absl::string_view, char)> visit) {
  static const auto* const attribute =
      new RE2(R"(([\w:.@-]+)\s*=\s*("[^"]*"|'[^']*'|[^\s"'<>]+))", RE2::Latin1);
  re2::StringPiece rest(tag.data(), tag.size());
  re2::StringPiece value;
  for (std::string name; RE2::FindAndConsume(&rest, *attribute, &name, &value);) {
    const size_t quoted = value[0] == '"' || value[0] == '\'' ? 1 : 0;
    visit(absl::AsciiStrToLower(name), {value.data() + quoted, value.size() - 2 * quoted},
          quoted == 1 ? value[0] : '\0');
  }
}

}  // namespace

IcuMessage ParseIcuMessage(absl::string_view text) {
  constexpr int kDeepest = 16;
  static const auto* const head = new RE2(
      R"(\{\s*([\w.]{1,64})\s*,\s*(plural|selectordinal|select)\s*,(?:\s*offset\s*:\s*(\d{1,9}))?)",
      RE2::Latin1);
  text = text.substr(0, kLongestIcuMessage);
  re2::StringPiece rest(text.data(), std::min<size_t>(text.size(), 256));
  re2::StringPiece argument;
  re2::StringPiece kind;
  std::string offset;
  if (!RE2::Consume(&rest, *head, &argument, &kind, &offset)) return {};
  IcuMessage message = {0, {argument.data(), argument.size()}, {kind.data(), kind.size()}, 0, {}};
  if (!absl::SimpleAtoi(offset, &message.offset)) message.offset = 0;
  int depth = 1;
  size_t selector = rest.data() - text.data();
  size_t begin = 0;
  bool quotes_brace = false;
  for (size_t at = selector; at < text.size() && depth <= kDeepest; ++at) {
    if (text.substr(at, 3) == "'{'" || text.substr(at, 3) == "'}'") {
      quotes_brace = true;
      at += 2;
    }
    if (text[at] == '{' && ++depth == 2) begin = at + 1;
    if (text[at] != '}') continue;
    if (--depth == 0) {
      message.size = at + 1;
      return message;
    }
    if (depth > 1) continue;
    message.branches.push_back(
        {absl::StripAsciiWhitespace(text.substr(selector, begin - 1 - selector)),
         text.substr(begin, at - begin), std::exchange(quotes_brace, false)});
    selector = at + 1;
  }
  return {};
}

bool MayHavePluralMessage(absl::string_view text) {
  return absl::StrContains(text, '{') && absl::StrContains(text, "plural");
}

size_t IcuMessageLength(absl::string_view text) { return ParseIcuMessage(text).size; }

std::vector<SubflowSyntax> FindSubflows(absl::string_view surface) {
  std::vector<SubflowSyntax> subflows;
  if (surface[0] == '{') {
    const IcuMessage message = ParseIcuMessage(surface);
    for (const IcuBranch& branch : message.branches) {
      if (!branch.quotes_brace) subflows.push_back({branch.text, '}', message.kind != "select"});
    }
  } else if (surface[0] == '<') {
    if (!absl::StrContains(surface, '=') || !absl::ascii_isalpha(surface[1]) ||
        ParseTag(surface).size != surface.size() || ForbidsTranslation(surface)) {
      return subflows;
    }
    ForEachAttribute(surface, [&](const std::string& name, absl::string_view value, char mark) {
      if (mark != 0 && IsAmong(name, "alt title placeholder aria-label"))
        subflows.push_back({value, mark});
    });
  } else if (absl::StartsWith(surface, "](")) {
    const size_t end = surface.find_last_not_of(" \t\r\n", surface.size() - 2);
    const char mark = surface[end];
    const size_t begin = surface.rfind(mark, end - 1);
    if ((mark == '"' || mark == '\'') && begin != absl::string_view::npos &&
        absl::ascii_isspace(surface[begin - 1]) &&
        !absl::StrContains(surface.substr(begin), '\\')) {
      subflows.push_back({surface.substr(begin + 1, end - begin - 1), mark});
    }
  }
  const auto blank = [](const SubflowSyntax& subflow) { return TrimSpace(subflow.text).empty(); };
  subflows.erase(std::remove_if(subflows.begin(), subflows.end(), blank), subflows.end());
  return subflows;
}

bool ForbidsTranslation(absl::string_view tag) {
  if (!absl::StrContains(tag, '=')) return false;
  bool forbids = false;
  ForEachAttribute(tag, [&](const std::string& name, absl::string_view value, char /*mark*/) {
    forbids |= (IsAmong(name, "translate its:translate") && absl::EqualsIgnoreCase(value, "no")) ||
               (name == "translatable" && IsAmong(value, "false no")) ||
               (name == "mtype" && value == "protected") ||
               (name == "class" && IsAmong("notranslate", value));
  });
  return forbids;
}

}  // namespace weft
