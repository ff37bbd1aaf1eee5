#include "text/tokenize/inner_tags.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/tokenizer.h"

namespace weft {
namespace {

class InnerTagMover {
 public:
  InnerTagMover(const Analyzer& analyzer, const AnalyzedText& text, std::vector<ByteRange>& words)
      : analyzer_(analyzer), text_(text), tokens_(text.tokens), tags_(text.tags), words_(words) {}

  std::string Run() {
    size_t tag = 0;
    for (size_t i = 0; i < tokens_.size(); ++i) {
      const size_t first = tag;
      while (tag < tags_.size() && tags_[tag].position == i) ++tag;
      if (i == 0 || !Touches(i, first, tag)) {
        EndStretch(tokens_[i].surface);
      } else if (first < tag) {
        cuts_.push_back({stretch_.size(), first, tag});
      }
      if (stretch_.empty()) start_ = tokens_[i].surface.data();
      absl::StrAppend(&stretch_, tokens_[i].surface);
    }
    EndStretch("");
    return std::move(moved_);
  }

 private:
  // Tags [first, last), which stand `offset` bytes into the stretch.
  struct Cut {
    size_t offset;
    size_t first;
    size_t last;
  };

  // Whether nothing but the styling of tags [first, last) parts token `i` from the one before.
  bool Touches(size_t i, size_t first, size_t last) const {
    const Token& left = tokens_[i - 1];
    const Token& right = tokens_[i];
    const char* end = left.surface.end();
    for (size_t tag = first; tag < last; ++tag) {
      if (!tags_[tag].styles || tags_[tag].surface.data() != end) return false;
      end = tags_[tag].surface.end();
    }
    // "<b>Name</b>Ann" and "<span>Inbox</span><span>3</span>" are laid out apart.
    const char32_t next = CharacterAt(right.surface, 0).code;
    const bool apart = first < last && tags_[first].partner < first &&
                       IsLowercase(CharacterBefore(left.surface, left.surface.size()).code) &&
                       (IsUppercase(next) || IsDigit(next));
    return end == right.surface.data() && !apart && !right.starts_block && left.surface[0] != '<' &&
           right.surface[0] != '<';
  }

  // Tokenises the stretch without its tags, to see which of them cut a token.
  void EndStretch(absl::string_view next_token) {
    if (!cuts_.empty()) {
      absl::StrAppend(&stretch_, " ", next_token);
      TokenizerOptions options;
      options.joins_gershayim = analyzer_.joins_gershayim;
      size_t cut = 0;
      const char* base = start_;  // Less the tags so far, it would be the stretch's start.
      const auto pass_cuts = [&](size_t end) {
        for (; cut < cuts_.size() && cuts_[cut].offset < end; ++cut)
          base = tags_[cuts_[cut].last - 1].surface.end() - cuts_[cut].offset;
      };
      for (const Token& token : TokenizeText(stretch_, analyzer_.language, options).tokens) {
        const size_t begin = token.surface.data() - stretch_.data();
        pass_cuts(begin + 1);
        const size_t first = cut;
        const char* word = base + begin;
        pass_cuts(begin + token.surface.size());
        if (first == cut || token.kind == TokenKind::kSpan) continue;
        Move({word, static_cast<size_t>(base + begin + token.surface.size() - word)}, token.text,
             cuts_[first].first, cuts_[cut - 1].last);
      }
    }
    cuts_.clear();
    stretch_.clear();
  }

  // The word takes the styles of its most styled part, or else of its longest. It holds the tags
  // [first, last).
  void Move(absl::string_view word, const std::string& token, size_t first, size_t last) {
    const ByteRange range = text_.Origin(word);
    std::string letters;
    std::pair<int, size_t> best = {INT32_MIN, 0};
    size_t split = first;
    int depth = 0;
    size_t done = range.begin;
    for (size_t tag = first; tag <= last; ++tag) {
      const ByteRange place =
          tag < last ? text_.Origin(tags_[tag].surface) : ByteRange{range.end, range.end};
      absl::StrAppend(&letters, ByteRange{done, place.begin}.In(text_.original()));
      if (const std::pair part(depth, place.begin - done); part.second > 0 && part > best) {
        best = part;
        split = tag;
      }
      done = place.end;
      if (tag < last) depth += tags_[tag].partner > tag ? 1 : tags_[tag].partner < tag ? -1 : 0;
    }
    std::string before;
    std::string after;
    for (size_t tag = first; tag < last; ++tag) {
      const Tag& each = tags_[tag];
      // Markdown's signs may join two words, and a pair of them cannot be left empty.
      if (each.emphasis && ((tag < split) != (each.partner > tag) ||
                            !analyzer_.truecaser.Knows(ToLower(token, analyzer_.language.code)))) {
        return;
      }
      absl::StrAppend(tag < split ? &before : &after,
                      text_.Origin(each.surface).In(text_.original()));
    }
    if (moved_.empty()) moved_ = std::string(text_.original());
    moved_.replace(range.begin, range.end - range.begin, absl::StrCat(before, letters, after));
    words_.push_back(range);
  }

  const Analyzer& analyzer_;
  const AnalyzedText& text_;
  const std::vector<Token>& tokens_;
  const std::vector<Tag>& tags_;
  std::vector<ByteRange>& words_;
  std::string stretch_;  // Tokens that touch, without the tags between them.
  const char* start_ = nullptr;
  std::vector<Cut> cuts_;
  std::string moved_;
};

}  // namespace

std::string MoveTagsOutOfWords(const Analyzer& analyzer, const AnalyzedText& text,
                               std::vector<ByteRange>& words) {
  if (std::none_of(text.tags.begin(), text.tags.end(), [](const Tag& tag) { return tag.styles; }))
    return "";
  return InnerTagMover(analyzer, text, words).Run();
}

}  // namespace weft
