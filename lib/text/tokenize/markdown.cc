// md4c reports elements without their positions, but each piece of text that it reports points into
// the source. So an element's opener is found backwards from its first piece, and its closer
// forwards from its last. What is left between two blocks (markers, fences, code, definitions of
// links) becomes one mark.

#include "text/tokenize/markdown.h"

#include <md4c.h>
#include <re2/re2.h>

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/hash.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/spans.h"

namespace weft {
namespace {

constexpr size_t kNowhere = absl::string_view::npos;
constexpr unsigned kDocumentDialect = MD_FLAG_TABLES | MD_FLAG_STRIKETHROUGH | MD_FLAG_TASKLISTS;
constexpr unsigned kTextDialect =
    MD_FLAG_STRIKETHROUGH | MD_FLAG_TASKLISTS | MD_FLAG_NOINDENTEDCODEBLOCKS | MD_FLAG_NOHTMLBLOCKS;

// Calls the handler's Block(), Span() and Text(). The first two are told whether it opens.
template <typename Handler>
void ParseMarkdown(absl::string_view text, unsigned dialect, Handler& handler) {
  MD_PARSER parser = {};
  parser.flags = dialect;
  parser.enter_block = [](MD_BLOCKTYPE type, void* /*detail*/, void* self) {
    return static_cast<Handler*>(self)->Block(type, true), 0;
  };
  parser.leave_block = [](MD_BLOCKTYPE type, void* /*detail*/, void* self) {
    return static_cast<Handler*>(self)->Block(type, false), 0;
  };
  parser.enter_span = [](MD_SPANTYPE type, void* /*detail*/, void* self) {
    return static_cast<Handler*>(self)->Span(type, true), 0;
  };
  parser.leave_span = [](MD_SPANTYPE type, void* /*detail*/, void* self) {
    return static_cast<Handler*>(self)->Span(type, false), 0;
  };
  parser.text = [](MD_TEXTTYPE type, const MD_CHAR* piece, MD_SIZE size, void* self) {
    return static_cast<Handler*>(self)->Text(type, {piece, size}), 0;
  };
  md_parse(text.data(), text.size(), &parser, &handler);
}

struct MarkdownPatterns {
  const RE2 front_matter = {
      R"((?:\xEF\xBB\xBF)?(?:---[ \t]*\r?\n(?:#.*\n|\r?\n)*["']?[\w\x80-\xFF.-]+["']?:\s(?s:.*?))"
      R"((?m:^(?:---|\.\.\.)[ \t]*\r?$)|\+\+\+[ \t]*\r?\n(?s:.*?)(?m:^\+\+\+[ \t]*\r?$))|\xEF\xBB\xBF)",
      RE2::Latin1};
  // What follows a link's "]". Inside a quotation, its white space may hold ">".
  const RE2 link_target = {
      R"(\((?:\s|\n[ \t>]*)*(?:<(?:[^<>\n\\]|\\.)*>|)"
      R"((?:[^\s()\\]|\\\S?|\((?:[^\s()\\]|\\\S?|\((?:[^\s()]|\([^\s()]*\))*\))*\))*))"
      R"((?:(?:\s|\n[ \t>]*)+(?:"(?:[^"\\]|\\(?s:.))*"|'(?:[^'\\]|\\(?s:.))*'|)"
      R"(\((?:[^()\\]|\\(?s:.))*\)))?(?:\s|\n[ \t>]*)*\)|\[(?:[^\[\]\\]|\\(?s:.))*\])",
      RE2::Latin1};
  // The rest are for text that is not known to be Markdown.
  const RE2 false_start = {R"(>+[^ >\r]|\d{3,}[.)]|\[[^\]]*\]:)", RE2::Latin1};
  const RE2 definition = {R"(\[[^\]]+\]: +(?:\w+://|[./#<])\S)", RE2::Latin1};
  const RE2 item_number = {R"(\d{1,2}[.)] )", RE2::Latin1};
  // "`this'", unless a backtick that could close it comes next.
  const RE2 old_quotation = {R"(`[^`'\s][^`'\n]*'(?:(?:[^`\w][^`]*)?$|(?:[^`\w][^`]*)?[\s(\[/=]`))",
                             RE2::Latin1};
  // "[OPTION][file]" and "a[i][j]" are none.
  const RE2 reference_link = {
      R"((?:^|\W)\[([A-Za-z\x80-\xFF][a-z\x80-\xFF][^\[\]\n]*)\]\[([a-z0-9_ ]*)\])", RE2::Latin1};
};

const MarkdownPatterns& MarkdownSyntax() {
  static const auto* const patterns = new MarkdownPatterns();
  return *patterns;
}

// Overwrites what md4c is not to read as Markdown, and keeps every other byte in its place.
void HideFalseMarkdown(const MarkOptions& options, std::string& text) {
  const MarkdownPatterns& syntax = MarkdownSyntax();
  absl::string_view open_fence;
  for (absl::string_view line : absl::StrSplit(absl::string_view(text), '\n')) {
    line = absl::StripLeadingAsciiWhitespace(line);
    if (line.empty()) continue;
    char* const start = &text[line.data() - text.data()];
    const size_t number = PrefixLength(syntax.item_number, line);
    if ((options.plural && line[0] == '#') || (options.dotted_ordinals && number > 0) ||
        (PrefixLength(syntax.false_start, line) > 0 &&
         PrefixLength(syntax.definition, line) == 0)) {
      *start = 'x';
    } else if (number > 0) {
      // Only an item numbered 1 may interrupt a paragraph.
      start[0] = '0';
      start[number - 3] = '1';
    }
    for (const absl::string_view fence : {"```", "~~~"}) {
      const size_t at = line.find(fence);
      if (at == kNowhere || line.find_first_not_of(">-*+.)0123456789 ") < at) continue;
      if (line.find(fence, line.find_first_not_of(fence[0], at)) != kNowhere) {
        if (fence[0] == '~') start[at] = ',';  // "~~~ A title ~~~"
      } else if (open_fence.empty()) {
        open_fence = line.substr(at);
      } else if (open_fence[0] == fence[0]) {
        open_fence = {};
      }
    }
  }
  // A fence that nothing closes, as when lines come one by one, stands alone as a rule does.
  if (!open_fence.empty())
    std::fill_n(&text[open_fence.data() - text.data()], open_fence.size(), '_');
  for (size_t at = 0; (at = text.find('`', at)) != kNowhere; ++at) {
    if ((MayPrecedeMark(CharacterBefore(text, at).code) || IsOneOf(text[at - 1], U"/=")) &&
        PrefixLength(syntax.old_quotation, absl::string_view(text).substr(at)) > 0) {
      text[at] = '\'';
    }
  }
  // The definitions of a text's links may be elsewhere.
  std::string definitions;
  re2::StringPiece rest(text);
  for (std::string shown, label;
       absl::StrContains({rest.data(), rest.size()}, "][") &&
       RE2::FindAndConsume(&rest, syntax.reference_link, &shown, &label);) {
    absl::StrAppend(&definitions, "\n\n[", label.empty() ? shown : label, "]: x");
  }
  text += definitions;
}

// Hides what md4c mishandles: NUL bytes, and what would take it quadratic time. It fills each short
// row of a table to the full width, and goes through a paragraph's lines for each link.
void HideFromParser(std::string& text) {
  constexpr size_t kMostColumns = 128;
  constexpr size_t kMostLineVisits = 500'000'000;
  size_t bars = 0;
  size_t lines = 0;  // Since a blank one.
  size_t visits = 0;
  bool blank = true;
  for (char& byte : text) {
    if (byte == '\n') {
      bars = 0;
      lines = std::exchange(blank, true) ? 0 : lines + 1;
    }
    blank &= byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
    if (byte == '\r' && (&byte)[1] != '\n') ++lines;
    if (byte == '\0' || (byte == '|' && ++bars > kMostColumns) ||
        (byte == '[' && (visits += lines) > kMostLineVisits)) {
      byte = ';';
    }
  }
}

class MarkdownReader {
 public:
  MarkdownReader(absl::string_view text, const MarkOptions& options)
      : text_(text), document_(options.syntax.format == TextFormat::kMarkdown), parsed_(text) {
    const size_t header = PrefixLength(MarkdownSyntax().front_matter, text);
    std::fill_n(parsed_.begin(), header, '\n');
    if (!document_) HideFalseMarkdown(options, parsed_);
    HideFromParser(parsed_);
  }

  std::vector<Mark> Run() {
    ParseMarkdown(parsed_, document_ ? kDocumentDialect : kTextDialect, *this);
    // A lone "-", "1." or "***" is more likely text than an empty item or a rule.
    const auto has = [&](absl::string_view part) { return absl::StrContains(text_, part); };
    if (!document_ && done_ == 0 && !has("\n") && !has("]:") && !has("```") && !has("~~~"))
      return {};
    TakeGap(text_.size());
    const auto dropped = [](const Mark& mark) { return mark.size == 0; };
    marks_.erase(std::remove_if(marks_.begin(), marks_.end(), dropped), marks_.end());
    return std::move(marks_);
  }

  void Block(MD_BLOCKTYPE type, bool opens) {
    if (type == MD_BLOCK_HTML && !opens) TakeHtmlBlock();
    pieces_.clear();
    block_ = opens ? type : MD_BLOCK_DOC;
    boundary_ = true;
  }

  void Span(MD_SPANTYPE type, bool opens) {
    if (type == MD_SPAN_CODE) {
      if (!opens) TakeCodeSpan();
      pieces_.clear();
    } else if (opens) {
      open_.push_back({type});
    } else if (!std::exchange(in_autolink_, false)) {
      Close();
    }
  }

  void Text(MD_TEXTTYPE type, absl::string_view piece) {
    boundary_ |= type == MD_TEXT_BR;
    const std::less<> before;
    if (before(piece.data(), parsed_.data()) || !before(piece.data(), &parsed_[text_.size()]))
      return;
    const ByteRange range = {static_cast<size_t>(piece.data() - parsed_.data()),
                             static_cast<size_t>(piece.end() - parsed_.data())};
    if (type == MD_TEXT_CODE || block_ == MD_BLOCK_HTML) {
      if (block_ == MD_BLOCK_CODE) code_end_ = range.end;
      return pieces_.push_back(range);
    }
    const char last = range.begin > done_ ? text_[range.begin - 1] : '\0';
    if (range.begin < done_) {
      done_ = std::max(done_, range.end);
    } else if (last == '<' && located_ < open_.size() && open_.back().type == MD_SPAN_A) {
      open_.pop_back();
      in_autolink_ = true;
      TakeContent({range.begin - 1, std::min(text_.size() - 1, text_.find('>', range.begin)) + 1},
                  document_);
    } else if (last == '\\' && absl::ascii_ispunct(piece[0])) {
      TakeContent({range.begin - 1, range.begin + 1}, document_);
      done_ = range.end;
    } else if (type == MD_TEXT_HTML && document_) {
      const size_t tag = ParseTag(text_.substr(range.begin)).size;
      TakeContent({range.begin, tag > 0 ? range.begin + tag : range.end}, tag == 0);
    } else {
      TakeContent(range, false);
    }
  }

 private:
  struct Element {
    bool IsLink() const { return type == MD_SPAN_A || type == MD_SPAN_IMG; }
    absl::string_view Signs() const { return IsLink() ? "[" : type == MD_SPAN_DEL ? "~" : "*_"; }

    MD_SPANTYPE type;
    ByteRange opener = {};  // Empty if it was not found.
    size_t mark = 0;
  };

  void Add(const Mark& mark) {
    marks_.push_back(mark);
    done_ = mark.offset + mark.size;
  }

  // Takes what the parser passed over before `end`.
  void TakeGap(size_t end) {
    absl::string_view gap = ByteRange{done_, end}.In(text_);
    const bool boundary = std::exchange(boundary_, false);
    if (boundary && !document_) gap = absl::StripAsciiWhitespace(gap);
    const size_t offset = gap.data() - text_.data();
    if (boundary) {
      Add({offset, gap.size(), Mark::kVoid, "", true});
    } else if (absl::StrContains(gap, '\n') && absl::StrContains(gap, '>')) {
      Add({offset, gap.size(), Mark::kSpace});
    }
    done_ = end;
  }

  // Takes the gap and the openers that come before `content`, and then that.
  void TakeContent(ByteRange content, bool is_span) {
    size_t end = content.begin;
    for (size_t i = open_.size(); i-- > located_;) {
      const MD_SPANTYPE type = open_[i].type;
      const absl::string_view gap = ByteRange{done_, end}.In(text_);
      const size_t last = gap.find_last_of(open_[i].Signs());
      const bool two =
          type == MD_SPAN_STRONG || type == MD_SPAN_IMG ||
          (type == MD_SPAN_DEL && last != kNowhere && last > 0 && gap[last - 1] == '~');
      if (last == kNowhere || (two && last == 0)) continue;
      open_[i].opener = {done_ + last - (two ? 1 : 0), done_ + last + 1};
      end = open_[i].opener.begin;
    }
    for (; located_ < open_.size(); ++located_) {
      Element& element = open_[located_];
      const auto [begin, opener_end] = element.opener;
      if (opener_end == 0) continue;
      TakeGap(begin);
      element.mark = marks_.size();
      Add({begin, opener_end - begin, Mark::kOpens, element.Signs(), false, !element.IsLink()});
    }
    TakeGap(content.begin);
    if (is_span) marks_.push_back({content.begin, content.end - content.begin});
    done_ = content.end;
  }

  void Close() {
    if (located_ < open_.size() && open_.back().IsLink()) {
      // A link without text.
      size_t at = std::max(done_, code_end_);
      while ((at = text_.find("[]", at)) != kNowhere &&
             !IsOneOf(CharacterAt(text_, at + 2).code, U"([")) {
        ++at;
      }
      if (at != kNowhere) TakeContent({at + 1, at + 1}, false);
    }
    const Element element = open_.back();
    open_.pop_back();
    located_ = std::min(located_, open_.size());
    if (element.opener.end == 0) return;
    Mark closer = marks_[element.mark];
    closer.kind = Mark::kCloses;
    closer.partner = closer.offset;
    closer.offset = text_.find_first_of(element.IsLink() ? "]" : element.Signs(), done_);
    if (closer.offset == kNowhere || (!element.IsLink() && !IsEmphasis(element, closer))) {
      marks_[element.mark].size = 0;
      if (closer.offset != kNowhere) done_ = std::min(text_.size(), closer.offset + closer.size);
      return;
    }
    if (element.IsLink()) {
      closer.size = 1 + PrefixLength(MarkdownSyntax().link_target, text_.substr(closer.offset + 1));
      if (closer.size == 1 || text_.substr(closer.offset, 3) == "][]")
        closer.label = {element.opener.end, closer.offset};
    }
    marks_[element.mark].partner = closer.offset;
    TakeGap(closer.offset);
    Add(closer);
  }

  // Outside a document, "2*3*4", "/*this*/" and "'*' or '*'" are not.
  bool IsEmphasis(const Element& element, const Mark& closer) const {
    if (closer.offset + closer.size > text_.size()) return false;
    if (document_) return true;
    const char32_t before = CharacterBefore(text_, element.opener.begin).code;
    const char32_t first = CharacterAt(text_, element.opener.end).code;
    const char32_t after = CharacterAt(text_, closer.offset + closer.size).code;
    if (IsOneOf(first, U".,;/=?|)]") || (first == before && IsOneOf(first, U"'\""))) return false;
    if (closer.size == 2) return MayPrecedeMark(before) || IsLetter(before);
    return element.type != MD_SPAN_DEL && MayPrecedeMark(before) &&
           (!IsWordCharacter(after) || IsUnspaced(after) || after == '_');
  }

  void TakeCodeSpan() {
    size_t begin = pieces_.empty() ? text_.find('`', std::max(done_, code_end_))
                                   : text_.rfind('`', pieces_.front().begin - 1);
    if (begin == kNowhere || begin < done_) return;
    while (begin > done_ && text_[begin - 1] == '`') --begin;
    const size_t inside = text_.find_first_not_of('`', begin);
    const size_t closer = text_.find('`', pieces_.empty() ? inside : pieces_.back().end);
    if (closer == kNowhere) return;
    TakeContent({begin, std::min(text_.size(), closer + inside - begin)}, true);
  }

  // Its prose is translated if all its tags are whole. Otherwise it is left in the gap.
  void TakeHtmlBlock() {
    if (pieces_.empty() || pieces_.front().begin < done_) return;
    const absl::string_view html = ByteRange{pieces_.front().begin, pieces_.back().end}.In(text_);
    code_end_ = pieces_.back().end;
    for (size_t at = 0; (at = html.find('<', at)) != kNowhere;) {
      const TagSyntax tag = ParseTag(html.substr(at));
      const size_t size = !tag.closes && IsRawTextElement(tag.name)
                              ? RawTextElementLength(html.substr(at), tag.name)
                              : tag.size;
      if (size == 0 && !IsSpace(CharacterAt(html, at + 1).code)) return;
      at += std::max<size_t>(size, 1);
    }
    for (const ByteRange& line : pieces_) {
      TakeContent(line, false);
      // Some tags start a block only if they are alone on their line.
      boundary_ = &line == &pieces_.front() && absl::EndsWith(TrimSpace(line.In(text_)), ">");
    }
  }

  const absl::string_view text_;
  const bool document_;
  std::string parsed_;  // What md4c reads.
  std::vector<Mark> marks_;
  size_t done_ = 0;        // All before it is prose or in `marks_`.
  size_t code_end_ = 0;    // Of the last block of code, in which no opener is to be sought.
  bool boundary_ = false;  // Whether a block or a hard line has ended since `done_`.
  MD_BLOCKTYPE block_ = MD_BLOCK_DOC;
  std::vector<ByteRange> pieces_;  // Of the code or the block of HTML that is open.
  std::vector<Element> open_;
  size_t located_ = 0;  // How many of `open_` have had their openers sought.
  bool in_autolink_ = false;
};

// For each element, a hash of its type and of those around it.
struct ShapeReader {
  void Block(MD_BLOCKTYPE type, bool opens) { Element(type, opens); }
  void Span(MD_SPANTYPE type, bool opens) { Element(100 + type, opens); }
  void Text(MD_TEXTTYPE type, absl::string_view piece) {
    if (type == MD_TEXT_BR || (type == MD_TEXT_HTML && absl::StartsWith(piece, "<")))
      elements.push_back(HashCombine(path.back(), 200 + type));
  }
  void Element(int type, bool opens) {
    if (!opens) return path.pop_back();
    path.push_back(elements.emplace_back(HashCombine(path.back(), type)));
  }

  std::vector<uint64_t> path = {0};
  std::vector<uint64_t> elements;
};

// Spares most ordinary text the parser.
bool MayHoldMarkdown(absl::string_view text) {
  text = absl::StripLeadingAsciiWhitespace(text);
  if (text.empty()) return false;
  if (absl::ascii_isdigit(text[0]) || absl::StrContains("-+*>#", text[0])) return true;
  // One of the last four signs is nothing without a second.
  constexpr absl::string_view kSigns = "\n]*_~`";
  const size_t first = text.find_first_of(kSigns);
  return first != kNowhere && (text[first] == '\n' || text[first] == ']' ||
                               text.find_first_of(kSigns, first + 1) != kNowhere);
}

}  // namespace

std::vector<Mark> FindMarkdown(absl::string_view text, const MarkOptions& options) {
  if (options.syntax.format != TextFormat::kMarkdown && !MayHoldMarkdown(text)) return {};
  return MarkdownReader(text, options).Run();
}

std::vector<uint64_t> MarkdownShape(absl::string_view text) {
  // The markers of the blocks around it are no part of a piece's shape.
  static const auto* const indent = new RE2(R"(\n[ \t>]+)", RE2::Latin1);
  std::string lines(text);
  RE2::GlobalReplace(&lines, *indent, "\n");
  HideFromParser(lines);
  ShapeReader reader;
  ParseMarkdown(lines, kDocumentDialect, reader);
  std::sort(reader.elements.begin(), reader.elements.end());
  return std::move(reader.elements);
}

}  // namespace weft
