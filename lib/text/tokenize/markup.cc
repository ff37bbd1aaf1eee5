#include "text/tokenize/markup.h"

#include <re2/re2.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/spans.h"
#include "text/tokenize/subflows.h"

namespace weft {
namespace {

// No mark is longer, and no more pairs are open at once. This keeps the search linear.
constexpr size_t kLongestMark = 2048;
constexpr size_t kMostOpenMarks = 32;

// Bytes that `pattern` matches at the start of `text`. Its first group, if any, goes to `group`.
size_t MarkLength(const RE2& pattern, absl::string_view text, absl::string_view* group = nullptr) {
  re2::StringPiece parts[2];
  const size_t size = std::min(text.size(), kLongestMark);
  if (!pattern.Match({text.data(), size}, 0, size, RE2::ANCHOR_START, parts, 2)) return 0;
  if (group != nullptr) *group = {parts[1].data(), parts[1].size()};
  return parts[0].size();
}

struct MarkPatterns {
  const RE2 line_start = {R"((> ?)*([-*+] +(\[[ xX]\] +)?|#{1,6} +)|(> ?)*> )", RE2::Latin1};
  const RE2 item_number = {R"(\d{1,2}[.)] +)", RE2::Latin1};
  const RE2 whole_line = {
      R"((?:\[[^\]\n]+\]: +(?:\w+://|[./#<])\S+[^\n]*|\|[-|: ]*-[-|: ]*)\r?(?:\n|$))", RE2::Latin1};
  const RE2 link_target = {
      R"(\]\((?:<[^<>\n]*>|(?:[^\s()]|\([^\s()]*\))+)(?: +(?:"[^"\n]*"|'[^'\n]*'))?\))",
      RE2::Latin1};
  const RE2 link_label = {R"(\]\[[a-z0-9_ ]*\])", RE2::Latin1};
  const RE2 bracket_tag = {R"(\[/?([A-Za-z]\w*|\*)(?:=[^\]\n]*| +\w+=[^\]\n]*)?\])", RE2::Latin1};
  const RE2 numbered_opener = {R"(\{(\d+|[a-z_^]{1,3})>)", RE2::Latin1};
  const RE2 numbered_closer = {R"(<(\d+|[a-z_^]{1,3})\})", RE2::Latin1};
  const RE2 span = {R"(\[\[[^\[\]\n]+\]\]|<%[^<\n]*?%>|<(?:https?://|mailto:)[^\s<>]+>|)"
                    R"(``[^`\n](?:[^`\n]|`[^`\n])*``|\\[*_`\[\]#])",
                    RE2::Latin1};
  const RE2 free_span = {R"(:[A-Za-z_]\w+:?|__(?:init|main|all|dict|doc|class|proto)__)",
                         RE2::Latin1};
};

class MarkFinder {
 public:
  MarkFinder(absl::string_view text, const SpanRules& rules, bool plural, bool dotted_ordinals)
      : text_(text), rules_(rules), plural_(plural), dotted_ordinals_(dotted_ordinals) {}

  std::vector<Mark> Run() {
    absl::string_view own = rules_.Next(text_, 0);
    for (bool line_start = true; at_ < text_.size();) {
      if (own.data() < text_.data() + at_) own = rules_.Next(text_, at_);
      const char byte = text_[at_];
      if (own.data() == text_.data() + at_) {
        Add({at_, own.size()});
      } else if (byte == ' ' || byte == '\n' || byte == '\t') {
        if (byte == '\n' && line_start) open_.clear();  // No pair outlasts its paragraph.
        line_start |= byte == '\n';
        ++at_;
        continue;
      } else if (!(line_start && TakeLineStart()) && (absl::ascii_isalnum(byte) || !Take(byte))) {
        ++at_;
      }
      line_start = false;
    }
    std::sort(marks_.begin(), marks_.end(),
              [](const Mark& a, const Mark& b) { return a.offset < b.offset; });
    return std::move(marks_);
  }

 private:
  static const MarkPatterns& Syntax() {
    static const auto* const patterns = new MarkPatterns();
    return *patterns;
  }
  absl::string_view Rest() const { return text_.substr(at_); }

  bool Add(const Mark& mark) {
    if (mark.size > 0) marks_.push_back(mark);
    return Skip(mark.size);
  }
  bool Skip(size_t size) {
    at_ += size;
    return size > 0;
  }

  bool Open(const Mark& mark) {
    if (open_.size() == kMostOpenMarks) open_.erase(open_.begin());
    open_.push_back(mark);
    return Skip(mark.size);
  }

  // The innermost open mark of this name, or null.
  Mark* FindOpen(absl::string_view name) {
    const auto found = std::find_if(open_.rbegin(), open_.rend(), [&](const Mark& mark) {
      return absl::EqualsIgnoreCase(mark.name, name);
    });
    return found == open_.rend() ? nullptr : &*found;
  }

  // What was opened inside the pair, and not closed, is plain text.
  bool Close(const Mark* opener, size_t size) {
    if (opener == nullptr || size == 0) return false;
    const Mark mark = *opener;
    open_.resize(opener - open_.data());
    marks_.push_back(mark);
    return Add({at_, size, Mark::kCloses, mark.name, mark.block, mark.emphasis});
  }

  bool TakeLineStart() {
    const absl::string_view rest = Rest();
    const char first = rest[0];
    in_table_ = false;
    if (absl::ascii_isalpha(first)) return false;
    if (absl::StartsWith(rest, "```") || absl::StartsWith(rest, "~~~")) return TakeFence();
    if (first == '[' || first == '|') {
      if (Add({at_, MarkLength(Syntax().whole_line, rest), Mark::kVoid, "", true})) return true;
      in_table_ = first == '|' && absl::EndsWith(TrimSpace(rest.substr(0, rest.find('\n'))), "|");
      return false;
    }
    if ((plural_ && first == '#') || (dotted_ordinals_ && absl::ascii_isdigit(first))) return false;
    const size_t size =
        MarkLength(absl::ascii_isdigit(first) ? Syntax().item_number : Syntax().line_start, rest);
    return Add({at_, size, Mark::kVoid, "", true});
  }

  // A block of code. If nothing closes it, as when lines come one by one, the fence alone.
  bool TakeFence() {
    const absl::string_view rest = Rest();
    const absl::string_view fence = rest.substr(0, rest.find_first_not_of(rest[0]));
    const size_t line_end = std::min(rest.size(), rest.find('\n'));
    const size_t closer =
        unclosed_fence_ ? absl::string_view::npos : rest.find(fence, fence.size());
    unclosed_fence_ = closer == absl::string_view::npos;
    if (closer < line_end) return Add({at_, closer + fence.size()});
    return Add({at_, unclosed_fence_ ? line_end : closer + fence.size(), Mark::kVoid, "", true});
  }

  bool Take(char byte) {
    const absl::string_view rest = Rest();
    switch (byte) {
      case '*':
      case '~':
        return TakeEmphasis();
      case '_':
        return TakeFreeSpan() || TakeEmphasis();
      case ':':
        return TakeFreeSpan();
      case '!':
        return absl::StartsWith(rest, "![") && Open({at_, 2, Mark::kOpens, "["});
      case '[':
        return TakeSpan() || TakeBracketTag() || Open({at_, 1, Mark::kOpens, "["});
      case ']':
        return TakeLinkEnd();
      case '{':
        return TakeNumberedOpener() || Add({at_, IcuMessageLength(rest)}) || SkipSpan();
      case '<':
        return TakeNumberedCloser() || TakeSpan() || Skip(ParseTag(rest).size);
      case '`':
      case '\\':
        return TakeSpan() || SkipSpan();
      case '%':
      case '$':
        return SkipSpan();
      case '#':
        return plural_ && Add({at_, 1});
      case '|':
        return in_table_ && Add({at_, 1, Mark::kVoid, "", true});
      default:
        return false;
    }
  }

  bool TakeSpan() { return Add({at_, MarkLength(Syntax().span, Rest())}); }

  // The tokeniser will find it; no mark lies inside it.
  bool SkipSpan() {
    absl::string_view span = Rest().substr(0, SpanLength(text_, at_, true));
    while (span.size() > 1 && span.back() == '_') span.remove_suffix(1);
    return Skip(span.size());
  }

  bool MayOpenHere() const {
    const char32_t before = CharacterBefore(text_, at_).code;
    return at_ == 0 || IsSpace(before) || IsUnspaced(before) || IsWidePunctuation(before) ||
           IsOneOf(before, U"([\"'’“‘«„>*_~—–¿¡");
  }

  bool TakeFreeSpan() {
    if (!MayOpenHere()) return false;
    // In "[:alpha:]" and "'%s':error", the colon starts no name.
    const char32_t before = CharacterBefore(text_, at_).code;
    if (before == '[' || (IsOneOf(before, U"\"'’>") && at_ > 1 && text_[at_ - 2] != ' ' &&
                          !IsLetter(CharacterBefore(text_, at_ - 1).code))) {
      return false;
    }
    const size_t size = MarkLength(Syntax().free_span, Rest());
    const char32_t after = CharacterAt(text_, at_ + size).code;
    return (!IsWordCharacter(after) || IsUnspaced(after)) && Add({at_, size});
  }

  // As in CommonMark, a run opens before a word and closes after one; but not inside a word.
  bool TakeEmphasis() {
    const absl::string_view rest = Rest();
    const size_t run = std::min(rest.size(), rest.find_first_not_of(rest[0]));
    if (run > 3 || (rest[0] == '~' && run != 2)) return Skip(run);
    const absl::string_view name = rest.substr(0, 1);
    const char32_t before = CharacterBefore(text_, at_).code;
    const char32_t after = CharacterAt(rest, run).code;
    if (!IsSpace(before) && (!IsWordCharacter(after) || IsUnspaced(after) || after == '_')) {
      Mark* opener = FindOpen(name);
      if (opener != nullptr && opener->size > run) {
        opener->size -= run;
        marks_.push_back({opener->offset + opener->size, run, Mark::kOpens, name, false, true});
        open_.resize(opener - open_.data() + 1);
        return Add({at_, run, Mark::kCloses, name, false, true});
      }
      if (opener != nullptr) return Close(opener, opener->size);
    }
    if (MayOpenHere() && (IsWordCharacter(after) || IsCurrencySign(after) ||
                          IsOneOf(after, U"[(<{%*~`:#@\"'“‘«„¿¡「"))) {
      return Open({at_, run, Mark::kOpens, name, false, true});
    }
    return Skip(run);
  }

  bool TakeLinkEnd() {
    const Mark* opener = FindOpen("[");
    if (opener == nullptr) return false;
    if (Close(opener, MarkLength(Syntax().link_target, Rest()))) return true;
    // "[OPTION][file]" and "a[i][j]" are no links.
    const absl::string_view label = text_.substr(opener->offset + opener->size);
    const bool prose = IsLetter(CharacterAt(label, 0).code) &&
                       IsLowercase(CharacterAt(label, 1).code) &&
                       !IsWordCharacter(CharacterBefore(text_, opener->offset).code);
    if (prose && Close(opener, MarkLength(Syntax().link_label, Rest()))) return true;
    open_.erase(open_.begin() + (opener - open_.data()));
    return false;
  }

  // Where the next "[/name]" starts.
  size_t FindBracketCloser(absl::string_view name) {
    if (!bracket_closers_) {
      bracket_closers_.emplace();
      for (size_t at = 0; (at = text_.find("[/", at)) != absl::string_view::npos; at += 2) {
        const absl::string_view closer = text_.substr(at + 2, 40);
        (*bracket_closers_)[absl::AsciiStrToLower(closer.substr(0, closer.find(']')))].push_back(
            at);
      }
    }
    const auto found = bracket_closers_->find(name);
    if (found == bracket_closers_->end()) return absl::string_view::npos;
    const auto next = std::lower_bound(found->second.begin(), found->second.end(), at_);
    return next == found->second.end() ? absl::string_view::npos : *next;
  }

  // BBCode. A name in brackets is a tag only if the text closes it, or if it is a well-known one.
  bool TakeBracketTag() {
    absl::string_view written;
    const size_t size = MarkLength(Syntax().bracket_tag, Rest(), &written);
    if (size == 0) return false;
    const std::string name = absl::AsciiStrToLower(written);
    const bool block = IsAmong(name, "* br hr list quote table tr td th li ul ol center");
    const bool known = IsAmong(name, "b i u s url color size font quote list");
    if (text_[at_ + 1] == '/') {
      return (known || block || opened_tags_.contains(name)) &&
             Add({at_, size, Mark::kCloses, written, block});
    }
    const size_t closer = FindBracketCloser(name);
    if (closer == absl::string_view::npos) {
      if (IsAmong(name, "* br hr")) return Add({at_, size, Mark::kVoid, written, true});
      return known && size > name.size() + 2 && Add({at_, size, Mark::kOpens, written, block});
    }
    if (IsAmong(name, "code img noparse")) return Add({at_, closer + name.size() + 3 - at_});
    opened_tags_.insert(name);
    return Add({at_, size, Mark::kOpens, written, block});
  }

  bool TakeNumberedOpener() {
    absl::string_view name;
    const size_t size = MarkLength(Syntax().numbered_opener, Rest(), &name);
    return size > 0 && Add({at_, size, Mark::kOpens, name});
  }

  bool TakeNumberedCloser() {
    absl::string_view name;
    const size_t size = MarkLength(Syntax().numbered_closer, Rest(), &name);
    return size > 0 && Add({at_, size, Mark::kCloses, name});
  }

  const absl::string_view text_;
  const SpanRules& rules_;
  const bool plural_;
  const bool dotted_ordinals_;
  size_t at_ = 0;
  std::vector<Mark> marks_;
  std::vector<Mark> open_;  // Not yet known to be marks.
  absl::flat_hash_set<std::string> opened_tags_;
  std::optional<absl::flat_hash_map<std::string, std::vector<size_t>>> bracket_closers_;
  bool in_table_ = false;
  bool unclosed_fence_ = false;
};

}  // namespace

struct SpanRules::Expression : RE2 {
  using RE2::RE2;
};

absl::StatusOr<SpanRules> SpanRules::Compile(absl::Span<const std::string> patterns) {
  SpanRules rules;
  if (patterns.empty()) return rules;
  RE2::Options options;
  options.set_log_errors(false);
  for (const std::string& pattern : patterns) {
    const RE2 alone(pattern, options);
    if (alone.ok() && !RE2::FullMatch("", alone)) continue;
    return absl::InvalidArgumentError(
        absl::StrCat("the placeholder pattern ", Quote(pattern),
                     alone.ok() ? " matches empty text"
                                : absl::StrCat(" is not valid: ", Quote(alone.error()))));
  }
  rules.expression_ = std::make_shared<Expression>(
      absl::StrCat("(?:", absl::StrJoin(patterns, ")|(?:"), ")"), options);
  if (rules.expression_->ok()) return rules;
  return absl::InvalidArgumentError(absl::StrCat("the placeholder patterns cannot be joined: ",
                                                 Quote(rules.expression_->error())));
}

absl::string_view SpanRules::Next(absl::string_view text, size_t at) const {
  re2::StringPiece match;
  while (
      expression_ != nullptr && at < text.size() &&
      expression_->Match({text.data(), text.size()}, at, text.size(), RE2::UNANCHORED, &match, 1)) {
    if (!match.empty()) return {match.data(), match.size()};
    at = match.data() - text.data() + 1;
  }
  return text.substr(text.size());
}

std::vector<Mark> FindMarks(absl::string_view text, const SpanRules& rules, bool plural,
                            bool dotted_ordinals) {
  return MarkFinder(text, rules, plural, dotted_ordinals).Run();
}

}  // namespace weft
