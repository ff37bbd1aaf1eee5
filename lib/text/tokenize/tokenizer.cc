#include "text/tokenize/tokenizer.h"

#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "base/work_scope.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/sentences.h"
#include "text/tokenize/spans.h"
#include "text/tokenize/subflows.h"
#include "text/tokenize/word_breaks.h"

namespace weft {
namespace {

constexpr absl::string_view kBlockElements =
    "p div br hr li ul ol dl dt dd table thead tbody tr td th caption h1 h2 h3 h4 h5 h6 title "
    "blockquote section article header footer html head body";
// These are also what a manual calls its arguments, so in plain text they count only as pairs.
constexpr absl::string_view kOtherBlockElements =
    "address aside base col colgroup details dialog fieldset figcaption figure form hgroup iframe "
    "legend link main menu meta nav noscript optgroup option select source summary template tfoot "
    "track center";
// One of these that follows another is an entry of a menu. "[" is Markdown's link.
constexpr absl::string_view kEntryElements = "a button label [";
constexpr absl::string_view kStyleElements =
    "a b i u s em strong span font small big mark tt ins del strike abbr bdi wbr g mrk pc color "
    "size";
constexpr absl::string_view kInlineElements = "a b i u em strong span font sub sup small tt";
constexpr absl::string_view kVerbatimElements = "code kbd samp math svg xliff:g";
constexpr absl::string_view kEnglishClitics = "s t re ve ll d m em";

bool IsApostrophe(char32_t code) { return code == '\'' || code == U'’' || code == U'´'; }

// Tools that hide a text's tags from translators number them.
bool IsStyleElement(absl::string_view name) {
  return IsAmong(name, kStyleElements) || (!name.empty() && absl::ascii_isdigit(name[0]));
}

// "U.S", "e.g" or "Ph.D", given without its last period.
bool IsDottedAcronym(absl::string_view word) {
  size_t letters = 0;
  for (size_t at = 0; at < word.size();) {
    const Character c = CharacterAt(word, at);
    letters = IsLetter(c.code) ? letters + 1 : 0;
    if (letters > 2 || IsDigit(c.code)) return false;
    at += c.size;
  }
  return letters == 1 && absl::StrContains(word, '.');
}

// A single quotation mark that opens, and is never closed, is an apostrophe.
void MarkElisions(std::vector<Token>& tokens) {
  Token* opener = nullptr;
  for (Token& token : tokens) {
    if (token.kind != TokenKind::kPunctuation) continue;
    if (token.text == kOpeningSingleQuote) {
      opener = &token;
      opener->elides = true;
    } else if (token.text == kClosingSingleQuote && opener != nullptr) {
      std::exchange(opener, nullptr)->elides = false;
    }
  }
}

// Whether the sign at `at` marks a Hebrew abbreviation. A quotation mark may stand between letters
// too, but only after a prefix, and never just before a word's last letter.
bool IsGershayim(absl::string_view text, size_t at) {
  const Character sign = CharacterAt(text, at);
  if (!IsOneOf(sign.code, U"\"”״׳")) return false;
  const Character before = CharacterBefore(text, at);
  const Character after = CharacterAt(text, at + sign.size);
  if (!IsHebrewLetter(before.code) || !IsHebrewLetter(after.code)) return false;
  const char32_t second = CharacterAt(text, at + sign.size + after.size).code;
  return IsOneOf(sign.code, U"״׳") || !IsOneOf(before.code, U"בהוכלמש") ||
         !(IsHebrewLetter(second) || second == sign.code);
}

class Scanner {
 public:
  Scanner(absl::string_view text, const Language& language, const TokenizerOptions& options)
      : text_(text), language_(language), options_(options), marks_(options.marks) {
    result_.tokens.reserve(std::min<size_t>(text.size() / 4 + 1, 256));
  }

  TokenizedText Run() {
    for (size_t steps = 0; at_ < text_.size(); ++steps) {
      if (steps % 1024 == 0) InterruptIfStopped();
      for (; !marks_.empty() && marks_.front().offset < at_; marks_.remove_prefix(1)) {
        // An element may end inside a mark, whose rest is then no prose either.
        const Mark& mark = marks_.front();
        const size_t end = mark.offset + mark.size;
        if (end > at_) TakeMark({at_, end - at_, Mark::kVoid, "", mark.block});
      }
      if (at_ == text_.size()) break;
      limit_ = marks_.empty() ? text_.size() : marks_.front().offset;
      const char32_t code = Code(at_);
      if (at_ == limit_) {
        TakeMark(marks_.front());
      } else if (IsSpace(code)) {
        TakeSpace();
      } else if (code == '<' && TakeTag()) {
        continue;
      } else if (const size_t size =
                     SpanLength(text_.substr(0, limit_), at_, options_.dollar_amounts);
                 size > 0) {
        Emit(size, std::string(kSpanToken));
      } else if (IsUnspaced(code)) {
        TakeUnspaced();
      } else if (IsWordCharacter(code) || StartsDottedName()) {
        TakeWord();
      } else if (!TakeQuote()) {
        TakeSymbol();
      }
    }
    return std::move(result_);
  }

 private:
  char32_t Code(size_t at) const { return CharacterAt(text_, at).code; }
  size_t After(size_t at) const { return at + CharacterAt(text_, at).size; }
  TagSyntax TagAt(size_t at) const {
    return ParseTag(text_.substr(at), options_.format == TextFormat::kHtml);
  }
  bool FollowsSpace() const { return result_.tokens.empty() || !space_.empty() || block_; }

  void Emit(size_t size, std::string text) {
    Token& token = result_.tokens.emplace_back();
    token.kind = KindOf(text);
    token.text = std::move(text);
    token.surface = text_.substr(at_, size);
    token.space = std::exchange(space_, {});
    token.starts_block = std::exchange(block_, false);
    at_ += size;
  }
  void Emit(size_t size) { Emit(size, std::string(text_.substr(at_, size))); }

  void EmitWord(size_t size) {
    const absl::string_view word = text_.substr(at_, size);
    if (IsAscii(word)) return Emit(size);
    Emit(size, absl::StrReplaceAll(word, {{"’", "'"}, {"´", "'"}, {"\u2010", "-"}}));
  }

  void TakeSpace() {
    const size_t begin = at_;
    while (at_ < limit_ && IsSpace(Code(at_))) at_ = After(at_);
    if (at_ - begin > space_.size()) space_ = text_.substr(begin, at_ - begin);
  }

  bool HasClosingTag(absl::string_view name) {
    if (!closed_names_) {
      closed_names_.emplace();
      for (size_t at = 0; (at = text_.find("</", at)) != absl::string_view::npos; at += 2) {
        const absl::string_view rest = text_.substr(at + 2, 100);
        closed_names_->insert(
            absl::AsciiStrToLower(rest.substr(0, rest.find_first_of(" \t\r\n>"))));
      }
    }
    return closed_names_->contains(name);
  }

  void TakeMark(const Mark& mark) {
    if (mark.kind == Mark::kSpan) return Emit(mark.size, std::string(kSpanToken));
    if (mark.kind == Mark::kSpace) {
      space_ = text_.substr(at_, mark.size);
      at_ += mark.size;
      return;
    }
    block_ |= mark.block;
    AddTag({mark.size, mark.name, mark.kind == Mark::kCloses, mark.kind == Mark::kVoid}, true);
    Tag& tag = result_.tags.back();
    tag.emphasis = mark.emphasis;
    tag.styles |= mark.emphasis;
    if (mark.label.end > 0) tag.label = mark.label.In(text_);
  }

  // Bytes in the element that opens here, with others of its name inside it; 0 if it is not closed.
  size_t ElementLength(absl::string_view name) {
    constexpr int kMostUnclosed = 32;  // Each search that fails has read the rest of the text.
    if (unclosed_elements_ == kMostUnclosed) return 0;
    if (IsRawTextElement(name)) {
      const size_t size = RawTextElementLength(text_.substr(at_), name);
      unclosed_elements_ += size == 0 ? 1 : 0;
      return size;
    }
    int depth = 0;
    for (size_t at = at_; (at = text_.find('<', at)) != absl::string_view::npos;) {
      const TagSyntax tag = TagAt(at);
      at += std::max<size_t>(tag.size, 1);
      if (tag.is_void || !absl::EqualsIgnoreCase(tag.name, name)) continue;
      depth += tag.closes ? -1 : 1;
      if (depth == 0) return at - at_;
    }
    ++unclosed_elements_;
    return 0;
  }

  // Markup becomes a tag. A lone "<file>" stands for a word, and becomes a span.
  bool TakeTag() {
    const TagSyntax syntax = TagAt(at_);
    if (syntax.size == 0) return false;
    const std::string name = absl::AsciiStrToLower(syntax.name);
    const bool document = TextSyntax{options_.format}.IsDocument();
    const bool paired = !syntax.closes && !syntax.is_void && HasClosingTag(name);
    const bool block =
        document || paired || syntax.closes
            ? IsBlockElement(name) || (document && (name == "pre" || IsRawTextElement(name)))
            : IsAmong(name, kBlockElements);
    if (syntax.bare_words && !paired && !document) return false;
    const bool opens_on_word = IsWordCharacter(Code(at_ + syntax.size)) &&
                               (IsAmong(name, kInlineElements) || absl::ascii_isdigit(name.back()));
    // "<s>" is more often a sentence marker, quoted, than a request to strike text out.
    if ((name == "s" && !document) ||
        !(syntax.closes || syntax.is_void || paired || block || opens_on_word)) {
      Emit(syntax.size, std::string(kSpanToken));
      return true;
    }
    if (paired && (IsAmong(name, kVerbatimElements) || IsRawTextElement(name) ||
                   (options_.translate_no &&
                    (name == "pre" || ForbidsTranslation(text_.substr(at_, syntax.size)))))) {
      if (const size_t size = ElementLength(name); size > 0) {
        block_ |= block;
        Emit(size, std::string(kSpanToken));
        block_ = block;
        return true;
      }
    }
    block_ |= block;
    AddTag(syntax, false);
    return true;
  }

  // "[b]" is not closed by "</b>".
  void AddTag(const TagSyntax& syntax, bool is_mark) {
    const size_t index = result_.tags.size();
    result_.tags.push_back(
        {text_.substr(at_, syntax.size), result_.tokens.size(), index, syntax.is_void});
    at_ += syntax.size;
    const std::string lower = absl::AsciiStrToLower(syntax.name);
    result_.tags.back().styles = IsStyleElement(lower) && (!syntax.is_void || lower == "wbr");
    const bool entry = IsAmong(lower, kEntryElements);
    if (entry && !syntax.closes && last_entry_ &&
        result_.tags[*last_entry_].position == result_.tokens.size()) {
      // Entries that touch stay apart, and so do those that have a block to themselves.
      const size_t first = result_.tags[result_.tags[*last_entry_].partner].position;
      block_ |= space_.empty() || first == 0 ||
                (first < result_.tokens.size() && result_.tokens[first].starts_block);
    }
    if (entry && syntax.closes) last_entry_ = index;
    if (syntax.is_void) return;
    if (!syntax.closes) return open_tags_.push_back({syntax.name, index, is_mark});
    // HTML leaves some elements unclosed, so the opening tag may be some way down.
    constexpr size_t kDeepest = 16;
    for (size_t i = open_tags_.size(); i > 0 && open_tags_.size() - i < kDeepest; --i) {
      const auto [name, opener, opened_by_mark] = open_tags_[i - 1];
      if (opened_by_mark != is_mark || !absl::EqualsIgnoreCase(name, syntax.name)) continue;
      result_.tags[opener].partner = index;
      result_.tags[index].partner = opener;
      return open_tags_.resize(i - 1);
    }
  }

  void TakeUnspaced() {
    size_t end = at_;
    while (end < limit_ && IsUnspaced(Code(end))) end = After(end);
    for (const size_t size : WordLengths(text_.substr(at_, end - at_))) Emit(size);
  }

  bool StartsDottedName() const {
    return text_[at_] == '.' && FollowsSpace() && IsLetter(Code(at_ + 1)) &&
           ContinuesWord(Code(at_ + 1));
  }

  // The end of the English clitic whose apostrophe is at `at`, or 0.
  size_t CliticEnd(size_t at) const {
    if (language_.apostrophe != Apostrophe::kStartsWord) return 0;
    const size_t begin = After(at);
    size_t end = begin;
    while (end < std::min(begin + 3, limit_) && ContinuesWord(Code(end))) end = After(end);
    const std::string suffix = absl::AsciiStrToLower(text_.substr(begin, end - begin));
    return IsAmong(suffix, kEnglishClitics) ? end : 0;
  }

  // The end of a word like the Dutch "'s", whose apostrophe ends at `begin`; or 0.
  size_t ElidedWordEnd(size_t begin) const {
    if (language_.elided_words.empty()) return 0;
    size_t end = begin;
    while (end < std::min(begin + 3, limit_) && ContinuesWord(Code(end))) end = After(end);
    const bool starts_word = FollowsSpace() || !IsWordLike(result_.tokens.back().kind);
    const std::string word = absl::AsciiStrToLower(text_.substr(begin, end - begin));
    return starts_word && IsSpace(Code(end)) && IsAmong(word, language_.elided_words) ? end : 0;
  }

  // Whether the sign at `at` belongs inside a word.
  bool JoinsWord(size_t at) const {
    const char32_t sign = Code(at);
    const char32_t next = Code(After(at));
    if (!ContinuesWord(next) || After(at) >= limit_) return false;
    const char32_t previous = CharacterBefore(text_, at).code;
    if (IsOneOf(sign, U"-.·\u2010\u2011")) return true;
    if (options_.joins_gershayim && IsGershayim(text_, at)) return true;
    if (sign == '&') return IsUppercase(previous) && IsUppercase(next);
    if (IsDigit(previous) && IsDigit(next)) return sign == ',' || sign == ':' || IsApostrophe(sign);
    return IsApostrophe(sign) && language_.apostrophe != Apostrophe::kEndsWord &&
           CliticEnd(at) == 0;
  }

  // Where the text goes on after any tags at `at` that only style it.
  size_t AfterStyles(size_t at) const {
    while (Code(at) == '<') {
      const TagSyntax tag = TagAt(at);
      if (!IsStyleElement(tag.name)) break;
      at += tag.size;
    }
    return at;
  }

  // Whether the period at `end` belongs to the word before it.
  bool IsAbbreviation(size_t end) const {
    if (Code(end + 1) == '.') return false;
    const absl::string_view word = text_.substr(at_, end - at_);
    if (IsDottedAcronym(word)) return true;
    const std::string lower = ToLower(word, language_.code);
    if (IsAmong(lower, language_.final_abbreviations)) return true;
    size_t next = AfterStyles(end + 1);
    while (IsSpace(Code(next))) next = AfterStyles(After(next));
    if (next == text_.size()) return false;
    if (IsDigit(Code(at_))) {
      return language_.dotted_ordinals && word.size() <= 2 && IsLetter(Code(next));
    }
    if (IsDigit(Code(next)) && IsAmong(lower, language_.number_abbreviations)) return true;
    // After a number, "ms" and "V" are units.
    if (!result_.tokens.empty() && result_.tokens.back().kind == TokenKind::kNumber &&
        IsUppercase(Code(next))) {
      return false;
    }
    const bool initial = After(at_) == end && IsUppercase(Code(at_)) && word != "I";
    return (initial && IsLetter(Code(next))) || IsAmong(lower, language_.abbreviations);
  }

  void TakeWord() {
    size_t end = After(at_);
    for (Character c; (c = CharacterAt(text_.substr(0, limit_), end)).size > 0; end += c.size) {
      if (!ContinuesWord(c.code) && (c.code == ' ' || !JoinsWord(end))) break;
    }
    const char32_t next = end < limit_ ? Code(end) : 0;
    if (IsApostrophe(next) && language_.apostrophe == Apostrophe::kEndsWord &&
        IsLetter(CharacterBefore(text_, end).code) &&
        (!single_quote_open_ || IsLetter(Code(After(end))))) {
      return EmitWord(After(end) - at_);
    }
    if (options_.joins_gershayim && IsHebrewLetter(CharacterBefore(text_, end).code) &&
        (next == U'׳' || (next == '\'' && !single_quote_open_))) {
      return EmitWord(After(end) - at_);  // The geresh of an abbreviation.
    }
    if (next != '.' || !IsAbbreviation(end)) return EmitWord(end - at_);
    EmitWord(end + 1 - at_);
    if (TrimSpace(text_.substr(at_, 8)).empty() && text_.size() - at_ < 8) {
      // The same period also ends the sentence.
      --at_;
      Emit(1);
    }
  }

  // Whether a quotation mark that ends at `end` opens; nothing if its neighbours do not tell.
  std::optional<bool> OpensByContext(size_t end) const {
    const bool free_before = FollowsSpace() ||
                             IsAmong(result_.tokens.back().text, "( [ { “ ‘ - -- — – / = ¿ ¡") ||
                             (result_.tokens.back().kind == TokenKind::kWord &&
                              result_.tokens.back().text.back() == '\'');
    end = AfterStyles(end);
    const char32_t next = Code(end);
    const bool free_after = next == 0 || IsSpace(next) || IsOneOf(next, U".,;:!?)]}،؛؟") ||
                            absl::StartsWith(text_.substr(end), "</");
    return free_before == free_after ? std::nullopt : std::optional(free_before);
  }

  bool OpensDoubleQuote(char32_t code, size_t end) const {
    if (code == U'„') return true;
    if (IsOneOf(code, U"«»") && !language_.inward_guillemets) return code == U'«';
    return OpensByContext(end).value_or(code != U'”' && !double_quote_open_);
  }

  bool TakeQuote() {
    const Character c = CharacterAt(text_, at_);
    const size_t end = at_ + c.size;
    if (IsOneOf(c.code, U"\"“”„«»")) {
      const bool inches = c.code == '"' && !double_quote_open_ && !FollowsSpace() &&
                          result_.tokens.back().kind == TokenKind::kNumber;
      if (inches) return false;
      double_quote_open_ = OpensDoubleQuote(c.code, end);
      Emit(c.size, std::string(double_quote_open_ ? kOpeningQuote : kClosingQuote));
      result_.tokens.back().elides = IsGershayim(text_, end - c.size);
      return true;
    }
    if (!IsApostrophe(c.code) && !IsOneOf(c.code, U"‘‚")) return false;
    if (const size_t word_end = ElidedWordEnd(end); word_end > 0) {
      Emit(word_end - at_, absl::StrCat("'", text_.substr(end, word_end - end)));
      return true;
    }
    const size_t clitic_end = IsApostrophe(c.code) ? CliticEnd(at_) : 0;
    if (clitic_end > 0 && !(FollowsSpace() && IsApostrophe(Code(clitic_end)))) {
      EmitWord(clitic_end - at_);
    } else if (OpensByContext(end).value_or(!IsApostrophe(c.code) && !single_quote_open_)) {
      single_quote_open_ = true;
      Emit(c.size, std::string(kOpeningSingleQuote));
    } else {
      Emit(c.size,
           std::string(std::exchange(single_quote_open_, false) ? kClosingSingleQuote : "'"));
    }
    return true;
  }

  void TakeSymbol() {
    if (Code(at_) == U'…') return Emit(After(at_) - at_, "...");
    if (!absl::StrContains(".-=*#~+|", text_[at_])) return Emit(SymbolLength(text_, at_));
    Emit(std::min(text_.find_first_not_of(text_[at_], at_), limit_) - at_);
  }

  const absl::string_view text_;
  const Language& language_;
  const TokenizerOptions& options_;
  absl::Span<const Mark> marks_;  // Those still to come.
  size_t limit_ = 0;              // Where the next starts. No word or span runs past it.
  TokenizedText result_;
  size_t at_ = 0;
  absl::string_view space_;  // Since the last token.
  bool block_ = false;       // Whether a block-level tag came since the last token.
  bool double_quote_open_ = false;
  bool single_quote_open_ = false;
  int unclosed_elements_ = 0;
  std::optional<size_t> last_entry_;  // The last tag that closed one of kEntryElements.
  std::vector<std::tuple<absl::string_view, size_t, bool>> open_tags_;
  std::optional<absl::flat_hash_set<std::string>> closed_names_;
};

}  // namespace

bool IsBlockElement(absl::string_view name) {
  const std::string lower = absl::AsciiStrToLower(name);
  return IsAmong(lower, kBlockElements) || IsAmong(lower, kOtherBlockElements);
}

TokenizedText TokenizeText(absl::string_view text, const Language& language,
                           const TokenizerOptions& options) {
  TokenizedText result = Scanner(text, language, options).Run();
  MarkElisions(result.tokens);
  MarkSentences(language, options.format, result.tokens);
  // In "Click <b>Save</b>", the capital marks a name and not a title.
  for (const Tag& tag : result.tags) {
    if (tag.position >= result.tags[tag.partner].position) continue;
    CaseContext& context = result.tokens[tag.position].context;
    if (context == CaseContext::kTitle) context = CaseContext::kNone;
  }
  return result;
}

}  // namespace weft
