#include "corpus/formats/xml/segment_text.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "text/tokenize/analyzer.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/escapes.h"
#include "text/tokenize/spans.h"
#include "text/tokenize/tokenizer.h"

namespace weft {
namespace {

// Whether it is one protected span, other than one in angle brackets.
bool IsPlaceholderCode(absl::string_view code) {
  if (code.empty() || code[0] == '<' || absl::StartsWith(code, "{\\")) return false;
  Analyzer analyzer;
  analyzer.tokenized = false;
  AnalyzedText text;
  analyzer.Analyze(code, text);
  return text.tags.empty() && text.tokens.size() == 1 && text.tokens[0].kind == TokenKind::kSpan;
}

bool IsFormattingCode(absl::string_view code) {
  return !code.empty() &&
         (code[0] == '<' || code[0] == '\\' || code[0] == '[' || absl::StartsWith(code, "{\\"));
}

// memoQ wraps a code in an element of its own: <mq:rxt displaytext="{0}" val="{0}" />.
std::string UnwrapMemoqCode(const std::string& code) {
  const size_t at = code.find(" val=\"");
  if (!absl::StartsWith(code, "<mq:") || at == std::string::npos) return code;
  MappedText value;
  value.Reset(code.substr(at + 6, code.find('"', at + 6) - at - 6));
  value.Apply(Escapes().Undo(value.text));
  return value.text;
}

// "{total}" for "total", "{{ user.name }}" or "INTERPOLATION".
std::string NamedPlaceholder(absl::string_view name) {
  std::string inside;
  for (const char c : name) {
    if (absl::ascii_isalnum(c) || c == '_' || c == '.') inside += c;
  }
  constexpr size_t kLongestName = 40;
  return absl::StrCat("{", inside.empty() ? "x" : inside.substr(0, kLongestName), "}");
}

// The name of the HTML element that an inline element stands for, if its attributes tell.
std::string HtmlElementOf(const XmlElement& element, const OriginalData& data) {
  if (const auto code = data.find(element.Attribute("dataRefStart")); code != data.end())
    return std::string(ParseTag(code->second).name);
  absl::string_view type = element.Attribute("ctype type");
  if (type == "link") return "a";
  const bool named = absl::ConsumePrefix(&type, "x-html-") || absl::ConsumePrefix(&type, "x-");
  return named ? std::string(type) : "";
}

bool IsDeletion(const XmlElement& element) {
  const absl::string_view type = element.Attribute("mtype type");
  return element.name == "del" || (element.name == "mrk" && (absl::EndsWith(type, "deleted") ||
                                                             element.Attribute("tctype") == "del"));
}

}  // namespace

void SegmentText::Open(const XmlElement& element, const OriginalData& data) {
  if (hidden_depth_ > 0) {
    ++hidden_depth_;
    return;
  }
  if (!IsDeletion(element) && !IsAmong(element.name, "bpt ept it ut ph x bx ex sc ec cp")) {
    return PassHtmlTag(wrappers_.emplace_back(HtmlElementOf(element, data)), false);
  }
  PassHtmlTag(HtmlElementOf(element, data), IsAmong(element.name, "ept ex ec"));
  hidden_depth_ = 1;
  const auto original = data.find(element.Attribute("dataRef"));
  code_ = original == data.end() ? "" : original->second;
  shown_ = std::string(element.Attribute("equiv-text equiv disp"));
  id_ = std::string(element.Attribute("id x"));
  stands_alone_ = IsAmong(element.name, "ph x");
  const absl::string_view type = element.Attribute("ctype type");
  if (stands_alone_ &&
      (IsAmong(type, "lb pb image fmt") || absl::StartsWith(id_, "START_") ||
       absl::StartsWith(id_, "CLOSE_") || absl::StartsWith(id_, "TAG_") || id_ == "LINE_BREAK")) {
    stands_alone_ = false;
    parted_ |= !absl::StartsWith(id_, "START_") && !absl::StartsWith(id_, "CLOSE_");
  }
  parted_ |= element.name == "cp";  // A control character.
}

void SegmentText::Close() {
  if (hidden_depth_ == 0) {
    if (wrappers_.empty()) return;
    PassHtmlTag(wrappers_.back(), true);
    return wrappers_.pop_back();
  }
  if (--hidden_depth_ > 0) return;
  if (stands_alone_) return EndCode();
  const std::string code = std::exchange(code_, {});
  const TagSyntax tag = ParseTag(code);
  PassHtmlTag(tag.name, tag.closes);
}

// Blocks stay apart, and so do links that touch.
void SegmentText::PassHtmlTag(absl::string_view name, bool closes) {
  const bool link = absl::EqualsIgnoreCase(name, "a");
  parted_ |= IsBlockElement(name) || (link && !closes && link_end_ == text_.size());
  if (link && closes) link_end_ = text_.size();
}

void SegmentText::EndCode() {
  const bool is_character = absl::StartsWith(code_, "<mq:ch ");
  const std::string code = UnwrapMemoqCode(std::exchange(code_, {}));
  const std::string& name = shown_.empty() ? code : shown_;
  if (IsPlaceholderCode(code) || (is_character && code[0] != '<')) return Append(code);
  if (IsPlaceholderCode(shown_)) return Append(shown_);
  if (IsFormattingCode(code) || IsFormattingCode(shown_) ||
      (!name.empty() && TrimSpace(name).empty())) {
    parted_ = true;
  } else if (!name.empty()) {
    // A lone sign or entity is the text itself.
    Append(CharacterAt(name, 0).size == name.size() ||
                   ParseCharacterReference(name).size == name.size()
               ? name
               : NamedPlaceholder(name));
  } else if (std::any_of(id_.begin(), id_.end(), absl::ascii_isupper)) {
    Append(NamedPlaceholder(id_));
  } else {
    // Nothing says what it is. Between spaces or quotation marks, it stands where a word would.
    const char32_t last = CharacterBefore(text_, text_.size()).code;
    if (last == 0 || IsSpace(last) || IsOneOf(last, U"\"'“‘«„(")) unnamed_ = NamedPlaceholder(id_);
    parted_ = true;
  }
}

void SegmentText::Append(absl::string_view text) {
  if (hidden_depth_ > 0) return absl::StrAppend(&code_, hidden_depth_ == 1 ? text : "");
  const char32_t last = CharacterBefore(text_, text_.size()).code;
  const char32_t next = CharacterAt(text, 0).code;
  if (!IsWordCharacter(next)) text_ += unnamed_;
  unnamed_.clear();
  // A line break or an image still parts the words on either side.
  if (std::exchange(parted_, false) && last != 0 && !IsSpace(last) && IsWordCharacter(next) &&
      !IsUnspaced(next)) {
    text_ += ' ';
  }
  absl::StrAppend(&text_, text);
}

std::string SegmentText::Finish() {
  if (!TrimSpace(text_).empty()) text_ += unnamed_;
  std::string text(absl::StripAsciiWhitespace(text_));
  *this = {};
  return text;
}

}  // namespace weft
