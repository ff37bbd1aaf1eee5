#include "text/tokenize/markup.h"

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/utf8.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/markdown.h"
#include "text/tokenize/patterns.h"
#include "text/tokenize/spans.h"
#include "text/tokenize/subflows.h"

namespace weft {
namespace {

// No tag is longer. This keeps the search linear.
constexpr size_t kLongestMark = 2048;

// Bytes that `pattern` matches at the start of `text`. Its first group goes to `group`.
size_t MarkLength(const RE2& pattern, absl::string_view text, absl::string_view* group) {
  re2::StringPiece parts[2];
  const size_t size = std::min(text.size(), kLongestMark);
  if (!pattern.Match({text.data(), size}, 0, size, RE2::ANCHOR_START, parts, 2)) return 0;
  *group = {parts[1].data(), parts[1].size()};
  return parts[0].size();
}

struct MarkPatterns {
  const RE2 bracket_tag = {R"(\[/?([A-Za-z]\w*|\*)(?:=[^\]\n]*| +\w+=[^\]\n]*)?\])", RE2::Latin1};
  const RE2 numbered_opener = {R"(\{(\d+|[a-z_^]{1,3})>)", RE2::Latin1};
  const RE2 numbered_closer = {R"(<(\d+|[a-z_^]{1,3})\})", RE2::Latin1};
};

// Goes through a text once, and settles between the marks that overlap. The user's patterns come
// first, then Weft's, and then Markdown.
class MarkFinder {
 public:
  MarkFinder(absl::string_view text, absl::string_view bare, const MarkOptions& options)
      : text_(text),
        bare_(bare),
        options_(options),
        patterns_(FindPatternMarks(text)),
        markdown_(FindMarkdown(bare, options)) {}

  std::vector<Mark> Run() {
    const SpanRules none;
    const std::array<const SpanRules*, 2> rules = {
        options_.syntax.placeholders ? options_.syntax.placeholders.get() : &none, &options_.rules};
    std::array<absl::string_view, 2> own = {rules[0]->Next(text_, 0), rules[1]->Next(text_, 0)};
    if (own[0].empty() && own[1].empty() && patterns_.empty() && markdown_.empty() &&
        text_.find_first_of("[{}<|#") == absl::string_view::npos) {
      return {};
    }
    while (at_ < text_.size()) {
      bool taken = false;
      for (size_t i = 0; i < own.size() && !taken; ++i) {
        if (own[i].data() < text_.data() + at_) own[i] = rules[i]->Next(text_, at_);
        taken = own[i].data() == text_.data() + at_ && Add({at_, own[i].size()});
      }
      if (!taken && !TakePattern() && !Take(text_[at_]) && !TakeMarkdown()) ++at_;
    }
    const auto lost_partner = [&](const Mark& mark) {
      return mark.emphasis && swallowed_.contains(mark.partner);
    };
    marks_.erase(std::remove_if(marks_.begin(), marks_.end(), lost_partner), marks_.end());
    return std::move(marks_);
  }

 private:
  static const MarkPatterns& Syntax() {
    static const auto* const patterns = new MarkPatterns();
    return *patterns;
  }
  absl::string_view Rest() const { return text_.substr(at_); }
  bool IsMarkdown() const { return options_.syntax.format == TextFormat::kMarkdown; }

  bool Add(const Mark& mark) {
    if (!Skip(mark.size)) return false;
    marks_.push_back(mark);
    return true;
  }

  // Passes over `size` bytes, whose Markdown then counts for nothing. It refuses if they would cut
  // a mark or a link, take the closer of "_%s_", or cross the blocks of a document.
  bool Skip(size_t size) {
    const size_t end = at_ + size;
    size_t next = next_markdown_;
    for (; next < markdown_.size() && markdown_[next].offset < end; ++next) {
      const Mark& mark = markdown_[next];
      const size_t mark_end = mark.offset + mark.size;
      const bool parted = (mark.kind == Mark::kOpens || mark.kind == Mark::kCloses) &&
                          (mark.partner < at_ || mark.partner >= end) &&
                          !swallowed_.contains(mark.partner);
      if (mark_end > end || (mark.block && IsMarkdown()) || (parted && !mark.emphasis) ||
          (parted && mark_end == end && mark.partner < at_)) {
        return false;
      }
    }
    for (; next_markdown_ < next; ++next_markdown_)
      swallowed_.insert(markdown_[next_markdown_].offset);
    at_ = end;
    return size > 0;
  }

  bool TakeMarkdown() {
    if (next_markdown_ == markdown_.size() || markdown_[next_markdown_].offset != at_) return false;
    at_ += marks_.emplace_back(markdown_[next_markdown_++]).size;
    return true;
  }

  bool TakePattern() {
    for (; next_pattern_ < patterns_.size() && patterns_[next_pattern_].offset <= at_;
         ++next_pattern_) {
      const Mark& mark = patterns_[next_pattern_];
      // The tokeniser's own span may be longer, as "$name$.txt" is.
      if (mark.offset == at_ && SpanLength(text_, at_, true) < mark.size && Add(mark)) return true;
    }
    return false;
  }

  bool Take(char byte) {
    switch (byte) {
      case '[':
        return TakeBracketTag();
      case '{':
        return TakeNumberedOpener() || Add({at_, IcuMessageLength(Rest())}) || SkipSpan();
      case '<':
        return TakeNumberedCloser() ||
               Skip(ParseTag(Rest(), options_.syntax.format == TextFormat::kHtml).size);
      case '`':
      case '\\':
      case '%':
      case '$':
        return SkipSpan();
      case '#':
        return options_.plural && Add({at_, 1});
      case '|':
        return !IsMarkdown() && InTableRow() && Add({at_, 1, Mark::kVoid, "", true});
      case '\'':
        return TakeQuotedSyntax();
      default:
        return false;
    }
  }

  // The tokeniser will find it; no mark lies inside it.
  bool SkipSpan() { return Skip(SpanLength(text_, at_, true)); }

  // A row may come without the rest of its table.
  bool InTableRow() {
    if (at_ >= line_end_) {
      line_end_ = std::min(text_.size(), text_.find('\n', at_));
      const absl::string_view line =
          TrimSpace(ByteRange{text_.rfind('\n', at_) + 1, line_end_}.In(text_));
      in_table_row_ = line.data() == text_.data() + at_ && absl::EndsWith(line, "|");
    }
    return in_table_row_;
  }

  // In MessageFormat, an apostrophe before a brace makes plain text of all up to the next. A text
  // with "{0" and a quoted brace is taken for such a message even if its request does not say so.
  bool TakeQuotedSyntax() {
    const char32_t next = CharacterAt(text_, at_ + 1).code;
    if (bare_[at_] != '\'' || !IsOneOf(next, options_.plural ? U"{}#" : U"{}")) return false;
    if (options_.syntax.format == TextFormat::kMessageFormat) {
      return Add({at_, std::min(bare_.find('\'', at_ + 1), text_.size() - 1) + 1 - at_});
    }
    if (!has_arguments_) has_arguments_ = absl::StrContains(text_, "{0");
    return *has_arguments_ && CharacterAt(text_, at_ + 2).code == '\'' && Add({at_, 3});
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
  const absl::string_view bare_;
  const MarkOptions& options_;
  const std::vector<Mark> patterns_;
  std::vector<Mark> markdown_;
  size_t next_pattern_ = 0;
  size_t next_markdown_ = 0;
  absl::flat_hash_set<size_t> swallowed_;  // The offsets of the Markdown that Skip() passed.
  size_t at_ = 0;
  std::vector<Mark> marks_;
  absl::flat_hash_set<std::string> opened_tags_;
  std::optional<absl::flat_hash_map<std::string, std::vector<size_t>>> bracket_closers_;
  size_t line_end_ = 0;  // Of the line that `in_table_row_` describes.
  bool in_table_row_ = false;
  std::optional<bool> has_arguments_;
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

absl::StatusOr<SpanRules> SpanRules::CompileBounded(absl::Span<const std::string> patterns) {
  constexpr size_t kMostBytes = 4096;
  constexpr int kLargestProgram = 20'000;
  const absl::Status too_large = absl::InvalidArgumentError(
      absl::StrCat("the placeholder patterns are too large: they may have ", kMostBytes,
                   " bytes in all, and few repetitions with high counts"));
  if (absl::StrJoin(patterns, "|").size() > kMostBytes) return too_large;
  WEFT_ASSIGN_OR_RETURN(SpanRules rules, Compile(patterns));
  if (rules.expression_ && rules.expression_->ProgramSize() > kLargestProgram) return too_large;
  rules.longest_match_ = 1024;
  return rules;
}

absl::string_view SpanRules::Next(absl::string_view text, size_t at) const {
  while (expression_ != nullptr && at < text.size()) {
    // A match that starts in the window's second half may be cut short, and waits for the next.
    const size_t end = std::min(text.size(), at + 2 * longest_match_);
    re2::StringPiece match;
    const size_t begin =
        expression_->Match({text.data(), text.size()}, at, end, RE2::UNANCHORED, &match, 1)
            ? match.data() - text.data()
            : end;
    // "\C" could match a part of a character.
    const absl::string_view found(match.data(), match.size());
    if (begin < at + longest_match_ && !found.empty() && IsValidUtf8(found)) return found;
    at = std::min(begin + 1, at + longest_match_);
  }
  return text.substr(text.size());
}

std::vector<Mark> FindMarks(absl::string_view text, absl::string_view bare,
                            const MarkOptions& options) {
  return MarkFinder(text, bare, options).Run();
}

bool MayPrecedeMark(char32_t code) {
  return code == 0 || IsSpace(code) || IsUnspaced(code) || IsWidePunctuation(code) ||
         IsOneOf(code, U"([\"'’“‘«„>*_~—–¿¡");
}

}  // namespace weft
