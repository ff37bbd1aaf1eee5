#include "text/tokenize/spans.h"

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// Matches bytes, and takes the longest of its alternatives.
class Pattern {
 public:
  Pattern(std::initializer_list<absl::string_view> alternatives)
      : expression_(absl::StrJoin(alternatives, "|"), Options()) {}

  size_t PrefixLength(absl::string_view text) const {
    return weft::PrefixLength(expression_, text);
  }
  bool OccursIn(absl::string_view text) const {
    return RE2::PartialMatch({text.data(), text.size()}, expression_);
  }

 private:
  static RE2::Options Options() {
    RE2::Options options(RE2::Latin1);
    options.set_longest_match(true);
    return options;
  }

  RE2 expression_;
};

// A failed search looks no further, which keeps tokenising linear on any text.
constexpr size_t kLookahead = 1024;

struct SpanPatterns {
  const std::string printf =
      R"([-+#0'_^]*(\d+|\*(\d+\$)?)?(\.(\d*|\*(\d+\$)?))?(hh|ll|[hlLqjzt])?)";
  const std::string name = R"([\w\x80-\xFF+%{}$@*-])";  // A character of a file's name.
  const std::string part = R"([\w\x80-\xFF+%{}$@*.~#=-]+)";
  const std::string windows_part = R"([^\s\\/:"<>|?]+)";

  const Pattern placeholder = {
      // Lower-case letters after a conversion may be part of a name, as in "%name".
      absl::StrCat(R"(%(\d+\$|\(\w+\)|<\w+>)?)", printf, R"(([a-zA-Z][a-z0-9_]*|@|<PRI\w+>))"),
      R"(%%|%\d+%?|%\d+![\w.#-]+!|%[A-Z][A-Z0-9_]+%?|%\w+%|%%?\([\w:.=,-]+\)|%#@\w+@)",
      R"(\$\([\w.]+\)|\$[A-Za-z_]\w*\$?|\$\d+\$|\$[@#*?]\$?|#\w+#)",
      R"(&([A-Za-z][\w.]*|#\d+|#[xX][0-9A-Fa-f]+);)",
      R"(\\[nrt\\]|\\[abefv0]\b|\\x[0-9A-Fa-f]{2}|\\u[0-9A-Fa-f]{4})",
      R"(`[^`'\s]([^`'\n]*[^`'\s])?`)",
  };
  // These count only at the start of a word.
  const Pattern free_standing = {
      R"(--[a-zA-Z][\w-]*|-[a-zA-Z]\b|[#@][A-Za-z]\w*|#\d+)",
      absl::StrCat(R"((~\w*|\.\.?)?(/)", part, ")+/?"),
      absl::StrCat(R"((\.\.?|\\)?(\\)", windows_part, "){2,}"),
  };
  const Pattern address = {
      R"(([a-zA-Z][a-zA-Z0-9+.-]{1,20}://|www\.|mailto:)[^\s<>"]+)",
      R"([\w\x80-\xFF.+%-]{1,64}@[\w\x80-\xFF-]+(\.[\w\x80-\xFF-]+)+)",
      absl::StrCat(R"([A-Za-z]:\\()", windows_part, "( ", windows_part, R"(){0,3}\\)*()",
                   windows_part, ")?"),
      absl::StrCat("[A-Za-z]:(/", part, ")+/?"),
      absl::StrCat(R"([\w.-]+(\\)", windows_part, "){2,}"),
      // A relative path has an extension, a final slash or three parts; "and/or" is none.
      absl::StrCat(R"([\w.-]+[/\\]()", name, R"(+\.)+\w+)"),
      absl::StrCat(R"([a-z0-9_.-]+/()", part, "/)+(", part, ")?"),
      // A file or host name, perhaps with a path.
      absl::StrCat(name, R"({2,}(\.)", name, R"(+)*\.[a-z][a-z0-9]{1,4}((:\d+)?/[^\s<>"]*)?)"),
  };
  const Pattern ordered = {absl::StrCat("(^|[^%])(%%)*%", printf, "([a-z@]|[A-Z]([^A-Z]|$))"),
                           R"(\{([:!][^{}]*)?\}|^</?s>)"};
  const Pattern tag = {
      R"(</?[A-Za-z][\w:.-]*(\s+[\w:.@-]+(\s*=\s*("[^"]*"|'[^']*'|[^\s"'<>]+))?)*\s*/?>)",
      // The rich text of Unity and other game engines.
      R"(<[A-Za-z][\w-]*=("[^"<>]*"|[^\s"<>]+)(\s+[\w-]+=("[^"<>]*"|[^\s"<>]+))*\s*/?>)",
      R"(</?\d+/?>|<![A-Za-z][^<>]*>)"};
  const Pattern html_tag = {R"(</?[A-Za-z][\w:.-]*[\s/]("[^"]*"|'[^']*'|[^"'<>])*>)"};
};

const SpanPatterns& Patterns() {
  static const auto* const patterns = new SpanPatterns();
  return *patterns;
}

// Any balanced braces: "{0}", "{{user.name}}", "{% if x %}", "{n, plural, one {...}}".
size_t BracesLength(absl::string_view text) {
  constexpr int kDeepest = 6;
  int depth = 0;
  for (size_t at = 0; at < text.size() && depth <= kDeepest; ++at) {
    depth += text[at] == '{' ? 1 : text[at] == '}' ? -1 : 0;
    if (depth == 0) return at + 1;
  }
  return 0;
}

// "50%off" and "20%d'entre eux" hold no placeholder, but "1%s" does.
bool IsPercentage(absl::string_view text, size_t at, size_t size) {
  if (text[at] != '%' || at == 0 || !absl::ascii_isdigit(text[at - 1])) return false;
  const char32_t next = CharacterAt(text, at + size).code;
  const absl::string_view rest = text.substr(at + 1, size - 1);
  const bool is_word = rest.size() > 2 && ShapeOf(rest) == CaseShape::kLower && IsLetter(rest[0]);
  return is_word || rest[0] == '-' || next == '\'' || next == U'’';
}

size_t PlaceholderLength(absl::string_view text, size_t at, bool dollar_amounts) {
  const absl::string_view rest = text.substr(at, kLookahead);
  if (rest.size() < 2 || !absl::StrContains("%$#{&\\`", rest[0])) return 0;
  if (rest[0] == '{') return BracesLength(rest);
  if (rest[1] == '{' && absl::StrContains("%$#", rest[0])) {
    const size_t size = BracesLength(rest.substr(1));
    return size == 0 ? 0 : size + 1;
  }
  size_t size = Patterns().placeholder.PrefixLength(rest);
  if (size == 0 && rest[0] == '$' && absl::ascii_isdigit(rest[1]) && !dollar_amounts) {
    const char32_t next = CharacterAt(rest, 2).code;
    const bool goes_on = (next == '.' || next == ',') && IsDigit(CharacterAt(rest, 3).code);
    return goes_on || IsDigit(next) ? 0 : 2;
  }
  // In "%1%2", "%NAME%s" and "%d%%", the second percent sign starts a placeholder of its own.
  const char32_t next = CharacterAt(rest, size).code;
  if (size > 2 && rest[size - 1] == rest[0] && rest[0] != '`' && next < 0x80 &&
      (IsWordCharacter(next) || (next == '%' && !IsUppercase(CharacterAt(rest, size + 1).code)))) {
    size = Patterns().placeholder.PrefixLength(rest.substr(0, size - 1));
  }
  return size > 0 && IsPercentage(text, at, size) ? 0 : size;
}

// Where an address must end because of a character beyond ASCII, which patterns cannot tell.
size_t AddressLimit(absl::string_view match) {
  for (size_t at = 0; at < match.size();) {
    const Character c = CharacterAt(match, at);
    if (c.code >= 0x80 && (!IsWordCharacter(c.code) ||
                           (IsUnspaced(c.code) && at > 0 && absl::ascii_isalnum(match[at - 1])))) {
      return at;
    }
    at += c.size;
  }
  return match.size();
}

// Leaves out the sentence's own punctuation, and brackets that were opened outside.
absl::string_view TrimAddress(absl::string_view match) {
  std::array<int, 3> unopened = {};
  constexpr absl::string_view kOpeners = "([{";
  constexpr absl::string_view kClosers = ")]}";
  for (size_t i = 0; i < unopened.size(); ++i) {
    unopened[i] = std::count(match.begin(), match.end(), kClosers[i]) -
                  std::count(match.begin(), match.end(), kOpeners[i]);
  }
  for (; !match.empty(); match.remove_suffix(1)) {
    const size_t bracket = kClosers.find(match.back());
    const bool outside = bracket != absl::string_view::npos && unopened[bracket]-- > 0;
    if (!outside && !absl::StrContains(".,;:!?'", match.back())) break;
  }
  return match;
}

size_t AddressLength(const Pattern& pattern, absl::string_view text) {
  size_t size = pattern.PrefixLength(text.substr(0, kLookahead));
  // What has matched so far may go on: a URL has no longest length.
  if (size == kLookahead && absl::StrContains(text.substr(0, 32), "://")) {
    size = pattern.PrefixLength(text);
  }
  if (const size_t limit = AddressLimit(text.substr(0, size)); limit < size) {
    size = pattern.PrefixLength(text.substr(0, limit));
  }
  const char32_t next = CharacterAt(text, size).code;
  if (IsWordCharacter(next) && !IsUnspaced(next)) return 0;
  return TrimAddress(text.substr(0, size)).size();
}

// Spares nearly every word a search: an address soon has one of a few signs, and more after it.
bool MayStartAddress(absl::string_view text) {
  for (size_t at = 0; at + 1 < std::min<size_t>(text.size(), 66); ++at) {
    const char c = text[at];
    if (absl::ascii_isalnum(c) || !absl::ascii_isascii(c) || c == '_' || c == '-' || c == '+') {
      continue;
    }
    return at > 0 && absl::StrContains("@/\\:.", c) && !absl::ascii_isspace(text[at + 1]);
  }
  return false;
}

// Takes in the placeholders and name parts that follow without a space.
size_t ExtendPlaceholder(absl::string_view text, size_t end, bool dollar_amounts) {
  for (;;) {
    size_t next = end;
    size_t size = 0;
    while ((size = PlaceholderLength(text, next, dollar_amounts)) == 0 && next < text.size() &&
           next < end + 3 && absl::StrContains("/.:=,_->+|@x", text[next])) {
      ++next;
    }
    if (size > 0) {
      end = next + size;
      continue;
    }
    if (end + 1 >= text.size() || !absl::StrContains("./_", text[end]) ||
        !(absl::ascii_islower(text[end + 1]) || absl::ascii_isdigit(text[end + 1]))) {
      return end;
    }
    for (++end; end < text.size() && absl::ascii_isalnum(text[end]);) ++end;
  }
}

}  // namespace

size_t PrefixLength(const RE2& pattern, absl::string_view text) {
  re2::StringPiece match;
  return pattern.Match({text.data(), text.size()}, 0, text.size(), RE2::ANCHOR_START, &match, 1)
             ? match.size()
             : 0;
}

size_t SpanLength(absl::string_view text, size_t at, bool dollar_amounts) {
  const absl::string_view rest = text.substr(at);
  const char32_t first = CharacterAt(text, at).code;
  if (IsWordCharacter(first)) {
    return !IsUnspaced(first) && MayStartAddress(rest) ? AddressLength(Patterns().address, rest)
                                                       : 0;
  }
  size_t size = PlaceholderLength(text, at, dollar_amounts);
  if (size > 0) size = ExtendPlaceholder(text, at + size, dollar_amounts) - at;
  if (rest.size() > 1 && absl::StrContains("-#@~./\\", rest[0]) && !absl::ascii_isspace(rest[1])) {
    const char32_t before = CharacterBefore(text, at).code;
    const bool after_word = (IsWordCharacter(before) && !IsUnspaced(before)) || before == ')';
    if (!after_word && before != first &&
        (first != '-' || at > 0 || rest[1] == '-' || !absl::ascii_isupper(rest[1]))) {
      size = std::max(size, AddressLength(Patterns().free_standing, rest));
    }
  }
  return size;
}

bool IsOrderedSpan(absl::string_view span) {
  return !absl::StrContains(span, "://") && Patterns().ordered.OccursIn(span);
}

size_t DelimitedLength(absl::string_view text, absl::string_view opener, absl::string_view closer) {
  if (!absl::StartsWith(text, opener)) return 0;
  const size_t end = text.substr(0, text.find(opener, 1)).find(closer, opener.size());
  return end == absl::string_view::npos ? 0 : end + closer.size();
}

TagSyntax ParseTag(absl::string_view text, bool html) {
  TagSyntax tag;
  tag.size = DelimitedLength(text, "<!--", "-->") + DelimitedLength(text, "<?", "?>") +
             DelimitedLength(text, "<![CDATA[", "]]>");
  if (tag.size == 0) tag.size = Patterns().tag.PrefixLength(text);
  if (tag.size == 0 && html) tag.size = Patterns().html_tag.PrefixLength(text);
  if (tag.size == 0) return tag;
  const absl::string_view surface = text.substr(0, tag.size);
  tag.closes = surface[1] == '/';
  const absl::string_view inside = surface.substr(tag.closes ? 2 : 1);
  tag.name = inside.substr(0, inside.find_first_of(" \t\r\n/>="));
  tag.is_void = surface[1] == '!' || surface[1] == '?' || absl::EndsWith(surface, "/>") ||
                IsAmong(absl::AsciiStrToLower(tag.name), "br hr img wbr");
  tag.bare_words = !tag.is_void && inside.size() > tag.name.size() + 1 && !tag.closes &&
                   !absl::StrContains(inside, '=');
  return tag;
}

bool IsRawTextElement(absl::string_view name) {
  return IsAmong(absl::AsciiStrToLower(name), "script style textarea");
}

size_t RawTextElementLength(absl::string_view text, absl::string_view name) {
  for (size_t at = 0; (at = text.find("</", at)) != absl::string_view::npos; at += 2) {
    if (!absl::StartsWithIgnoreCase(text.substr(at + 2), name)) continue;
    const TagSyntax tag = ParseTag(text.substr(at));
    if (tag.name.size() == name.size()) return at + tag.size;
  }
  return 0;
}

}  // namespace weft
