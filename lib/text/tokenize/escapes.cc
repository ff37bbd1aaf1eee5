#include "text/tokenize/escapes.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/spans.h"

namespace weft {
namespace {

// HTML's names, in runs of consecutive code points.
constexpr std::pair<char32_t, absl::string_view> kEntityRuns[] = {
    {0x22, "quot"},
    {0x26, "amp apos"},
    {0x3C, "lt equals gt"},
    {0xA0,
     "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn "
     "sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave "
     "Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc "
     "Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml "
     "Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc "
     "euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash "
     "ugrave uacute ucirc uuml yacute thorn yuml"},
    {0x152, "OElig oelig"},
    {0x160, "Scaron scaron"},
    {0x178, "Yuml"},
    {0x17D, "Zcaron zcaron"},
    {0x2002, "ensp emsp"},
    {0x2009, "thinsp hairsp ZeroWidthSpace zwnj zwj lrm rlm hyphen"},
    {0x2013, "ndash mdash"},
    {0x2018, "lsquo rsquo sbquo"},
    {0x201C, "ldquo rdquo bdquo"},
    {0x2020, "dagger Dagger bull"},
    {0x2026, "hellip"},
    {0x2030, "permil"},
    {0x2032, "prime Prime"},
    {0x2039, "lsaquo rsaquo"},
    {0x20AC, "euro"},
    {0x2122, "trade"},
    {0x2190, "larr uarr rarr darr harr"},
    {0x2212, "minus"},
    {0x2260, "ne"},
    {0x2264, "le ge"}};

char32_t NamedCharacter(absl::string_view name) {
  static const auto* const codes = [] {
    auto* all = new absl::flat_hash_map<absl::string_view, char32_t>();
    for (auto [code, names] : kEntityRuns) {
      for (const absl::string_view each : absl::StrSplit(names, ' ')) (*all)[each] = code++;
    }
    return all;
  }();
  const auto found = codes->find(name);
  return found == codes->end() ? 0 : found->second;
}

bool AllAre(absl::string_view text, bool (*is_kind)(unsigned char)) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_kind);
}

CharacterReference ParseUnicodeEscape(absl::string_view text) {
  uint32_t code = 0;
  if (text.size() < 6 || !absl::StartsWith(text, "\\u") ||
      !AllAre(text.substr(2, 4), absl::ascii_isxdigit) ||
      !absl::SimpleHexAtoi(text.substr(2, 4), &code)) {
    return {};
  }
  return {code, 6};
}

// The character that `text` starts with in one of the two notations. Controls are layout, and so
// stay as they are written.
CharacterReference ParseEscapedCharacter(absl::string_view text) {
  const auto parse = text[0] == '&' ? ParseCharacterReference : ParseUnicodeEscape;
  const CharacterReference first = parse(text);
  if (first.code >= 0xD800 && first.code <= 0xDFFF) {
    const CharacterReference second = parse(text.substr(first.size));
    const char32_t code = JoinSurrogates(first.code, second.code);
    return code == 0 ? CharacterReference() : CharacterReference{code, first.size + second.size};
  }
  const bool layout = first.code <= ' ' || (first.code >= 0x7F && first.code < 0xA0) ||
                      first.code == 0x2028 || first.code == 0x2029;
  return layout ? CharacterReference() : first;
}

// Whether some `mark` has no backslash before it.
bool HasRawMark(absl::string_view text, char mark) {
  for (size_t at = 0; at < text.size(); at += text[at] == '\\' ? 2 : 1) {
    if (text[at] == mark) return true;
  }
  return false;
}

// The backslash of "C:\dir\" escapes nothing, and that of can\'t does.
bool UsesBackslashFor(absl::string_view text, char mark) {
  size_t count = 0;
  for (size_t at = 0; at + 1 < text.size(); at += text[at] == '\\' ? 2 : 1) {
    if (text[at] != '\\' || text[at + 1] != mark) continue;
    if (IsLetter(CharacterAt(text, at + 2).code)) return true;
    ++count;
  }
  return count > 0 && !HasRawMark(text, mark);
}

// Two apostrophes may also close a quotation in TeX, or be an empty string.
bool DoublesApostrophes(absl::string_view text) {
  bool lone = false;
  bool doubled = false;
  for (size_t at = 0, end = 0; (at = text.find('\'', end)) != absl::string_view::npos;) {
    end = std::min(text.size(), text.find_first_not_of('\'', at));
    if (end - at == 2 && IsLetter(CharacterBefore(text, at).code) &&
        IsLetter(CharacterAt(text, end).code)) {
      return true;
    }
    (end - at == 2 ? doubled : lone) = true;
  }
  return doubled && !lone && absl::StrContains(text, "{0") && !absl::StrContains(text, "``");
}

// Follows the quoted attribute values of the tags that a text writes without escapes.
class AttributeValues {
 public:
  explicit AttributeValues(absl::string_view text) : text_(text) {}

  // Whether the byte at `at` is in such a value. Call it in order, on all that are not escaped.
  bool Pass(size_t at) {
    const char c = text_[at];
    if (at >= tag_end_) {
      quote_ = 0;
      if (c == '<') tag_end_ = at + ParseTag(text_.substr(at)).size;
    } else if (quote_ == 0 ? c == '"' || c == '\'' : c == quote_) {
      quote_ = quote_ == 0 ? c : '\0';
    }
    return quote_ != 0;
  }

 private:
  absl::string_view text_;
  size_t tag_end_ = 0;
  char quote_ = 0;
};

}  // namespace

CharacterReference ParseCharacterReference(absl::string_view text) {
  constexpr size_t kLongestReference = 18;
  const size_t end = text.substr(0, kLongestReference).find(';');
  if (end == absl::string_view::npos || text[0] != '&') return {};
  absl::string_view name = text.substr(1, end - 1);
  uint32_t code = 0;
  bool known = false;
  if (absl::ConsumePrefix(&name, "#x") || absl::ConsumePrefix(&name, "#X")) {
    known = AllAre(name, absl::ascii_isxdigit) && absl::SimpleHexAtoi(name, &code);
  } else if (absl::ConsumePrefix(&name, "#")) {
    known = AllAre(name, absl::ascii_isdigit) && absl::SimpleAtoi(name, &code);
  } else {
    code = NamedCharacter(name);
    known = code != 0;
  }
  return known && code <= 0x10FFFF ? CharacterReference{code, end + 1} : CharacterReference();
}

char32_t JoinSurrogates(char32_t high, char32_t low) {
  if (high >> 10 != 0xD800 >> 10 || low >> 10 != 0xDC00 >> 10) return 0;
  return 0x10000 + ((high & 0x3FF) << 10 | (low & 0x3FF));
}

std::vector<TextEdit> Escapes::Undo(absl::string_view text, bool document) {
  std::vector<TextEdit> edits;
  if (text.find_first_of("&\\") == absl::string_view::npos && !absl::StrContains(text, "''")) {
    return edits;
  }
  const auto spelt = [&](char32_t code, absl::string_view spelling) {
    const auto found = spellings_.find(code);
    return found != spellings_.end() && found->second == spelling;
  };
  const bool single = spelt('\'', "\\'") || UsesBackslashFor(text, '\'');
  const bool twice = spelt('\'', "''") || DoublesApostrophes(text);
  const bool double_quote = spelt('"', "\\\"") || UsesBackslashFor(text, '"');
  const bool ascii = AllAre(text, absl::ascii_isascii);
  AttributeValues values(text);
  for (size_t at = 0; at < text.size();) {
    const absl::string_view rest = text.substr(at);
    const bool in_value = values.Pass(at);
    CharacterReference escape;
    if (document && rest[0] != '&') {
      ++at;
      continue;
    }
    if ((single && absl::StartsWith(rest, "\\'")) || (twice && absl::StartsWith(rest, "''")) ||
        (double_quote && absl::StartsWith(rest, "\\\""))) {
      escape = {static_cast<char32_t>(rest[1]), 2};
    } else if (rest[0] == '&' || rest[0] == '\\') {
      escape = ParseEscapedCharacter(rest);
      if (in_value && IsOneOf(escape.code, U"\"'<>")) escape = {};  // It would end the tag.
      html_ |= escape.size > 0 && rest[0] == '&';
      ascii_only_ |= escape.code >= 0x80 && rest[0] == '\\' && ascii;
    }
    if (escape.size == 0) {
      at += absl::StartsWith(rest, "\\\\") ? 2 : 1;
      continue;
    }
    spellings_.emplace(escape.code, rest.substr(0, escape.size));
    edits.push_back({at, escape.size, Utf8Of(escape.code)});
    at += escape.size;
  }
  return edits;
}

void Escapes::AddImplied(absl::string_view raw) {
  const auto imply = [&](char character, const char* spelling) {
    if (!absl::StrContains(raw, character)) spellings_.emplace(character, spelling);
  };
  if (html_) {
    imply('&', "&amp;");
    imply('<', "&lt;");
    imply('>', "&gt;");
  }
  if (Has('\'') && spellings_['\''] == "\\'") imply('"', "\\\"");
}

void Escapes::Merge(const Escapes& other) {
  spellings_.insert(other.spellings_.begin(), other.spellings_.end());
  html_ |= other.html_;
  ascii_only_ |= other.ascii_only_;
}

void Escapes::Write(absl::string_view plain, std::string& out) const {
  if (empty()) return absl::StrAppend(&out, plain);
  for (size_t at = 0; at < plain.size();) {
    const Character c = CharacterAt(plain, at);
    if (const auto found = spellings_.find(c.code); found != spellings_.end()) {
      out += found->second;
    } else if (!ascii_only_ || c.size == 1) {
      absl::StrAppend(&out, plain.substr(at, c.size));
    } else if (const uint32_t code = c.code; code < 0x10000) {
      absl::StrAppendFormat(&out, "\\u%04x", code);
    } else {
      absl::StrAppendFormat(&out, "\\u%04x\\u%04x", 0xD7C0 + (code >> 10), 0xDC00 + (code & 0x3FF));
    }
    at += c.size;
  }
}

}  // namespace weft
