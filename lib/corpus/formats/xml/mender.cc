#include "corpus/formats/xml/mender.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/escapes.h"

namespace weft {
namespace {

constexpr absl::string_view kForbiddenCharacter = "with a character that XML forbids";

bool XmlAllows(char32_t code) {
  if (code < ' ') return code == '\t' || code == '\n' || code == '\r';
  return code < 0xD800 || (code > 0xDFFF && code != 0xFFFE && code != 0xFFFF);
}

}  // namespace

size_t XmlMender::TakeReference(absl::string_view text, std::string& out) {
  CharacterReference reference = ParseCharacterReference(text);
  const absl::string_view written = text.substr(0, reference.size);
  if (reference.size == 0) {
    sink_.Mend("with an \"&\" that starts no entity of XML or HTML", line_);
    out += "&amp;";
    return 1;
  }
  const bool numeric = text[1] == '#';
  if (numeric ? XmlAllows(reference.code) && text[2] != 'X'
              : IsAmong(written, "&amp; &lt; &gt; &quot; &apos;")) {
    absl::StrAppend(&out, written);
    return written.size();
  }
  const CharacterReference low = ParseCharacterReference(text.substr(reference.size));
  if (const char32_t joined = JoinSurrogates(reference.code, low.code); joined != 0) {
    reference = {joined, reference.size + low.size};
  }
  sink_.Mend(numeric ? kForbiddenCharacter : "with an entity of HTML's", line_);
  absl::StrAppend(&out, "&#", XmlAllows(reference.code) ? uint32_t{reference.code} : uint32_t{' '},
                  ";");
  return reference.size;
}

std::string XmlMender::Take(std::string& text, bool last) {
  constexpr size_t kLongestFault = 40;
  const size_t end = text.size() - (last ? 0 : std::min(text.size(), kLongestFault));
  std::string out;
  out.reserve(text.size());
  size_t at = 0;
  while (at < end) {
    const char byte = text[at];
    const absl::string_view rest = absl::string_view(text).substr(at);
    if (byte == '&' && closer_.empty()) {
      at += TakeReference(rest, out);
      continue;
    }
    if ((byte & 0xE0) == 0 || byte == '\xEF') {
      line_ += byte == '\n' ? 1 : 0;
      if (const Character c = CharacterAt(rest, 0); !XmlAllows(c.code)) {
        sink_.Mend(kForbiddenCharacter, line_);
        out += ' ';
        at += c.size;
        continue;
      }
    } else if (byte == '<' && closer_.empty()) {
      closer_ = absl::StartsWith(rest, "<![CDATA[") ? "]]>"
                : absl::StartsWith(rest, "<!--")    ? "-->"
                                                    : "";
    } else if (!closer_.empty() && absl::StartsWith(rest, closer_)) {
      closer_ = "";
    }
    out += byte;
    ++at;
  }
  text.erase(0, at);
  return out;
}

}  // namespace weft
