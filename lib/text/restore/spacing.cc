#include "text/restore/spacing.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

bool IsSpacedWord(const Token& token) {
  return IsWordLike(token.kind) && token.kind != TokenKind::kUnspaced;
}

class SpaceRestorer {
 public:
  SpaceRestorer(absl::Span<const Token> source, const Draft& draft)
      : source_(source), draft_(draft) {}

  // The space before word `i`, if the source decides it.
  std::optional<absl::string_view> FromSource(size_t i) const {
    const std::optional<size_t> left = Original(i - 1);
    const std::optional<size_t> right = Original(i);
    const TokenKind left_kind = KindOf(draft_[i - 1].token);
    const TokenKind right_kind = KindOf(draft_[i].token);
    const bool left_free = left && IsFreelySpaced(*left);
    const bool right_free = right && IsFreelySpaced(*right);
    if (left && right && *right == *left + 1 &&
        (left_free || right_free ||
         (IsSpacedWord(source_[*left]) && IsSpacedWord(source_[*right])))) {
      return SpaceBefore(*right);
    }
    if (left && right && *right == *left + 1 && right_kind == TokenKind::kSpan &&
        source_[*right].space.empty() && !IsOpeningQuote(draft_[i - 1].token)) {
      return "";  // Such a span may bring its own space, as the last in "'%s'%s" does.
    }
    // Nothing else may touch a span, which could then read as a longer one.
    if (left_kind == TokenKind::kSpan && right_kind != TokenKind::kPunctuation) {
      return left ? SpaceAtSpan(*left + 1, *left + 1, i) : std::nullopt;
    }
    if (right_kind == TokenKind::kSpan && left_kind != TokenKind::kPunctuation) {
      return right ? SpaceAtSpan(*right, *right - 1, i - 1) : std::nullopt;
    }
    if (right_free && *right > 0 && (left_kind != TokenKind::kPunctuation || left_free)) {
      return SpaceBefore(*right);
    }
    if (left_free && *left + 1 < source_.size() && right_kind != TokenKind::kPunctuation) {
      return SpaceBefore(*left + 1);
    }
    return std::nullopt;
  }

 private:
  // The source token of which word `i` is a copy.
  std::optional<size_t> Original(size_t i) const {
    const Constraint* constraint = draft_[i].constraint;
    if (constraint != nullptr && constraint->copied)
      return constraint->begin + draft_[i].constraint_word;
    for (const int position : draft_[i].sources) {
      if (source_[position].text == draft_[i].token) return position;
    }
    return std::nullopt;
  }

  absl::string_view SpaceBefore(size_t position) const {
    const absl::string_view space = source_[position].space;
    return IsInvisible(space) || IsAmong(space, "\u00A0 \u202F \u2009") ? space : " ";
  }

  // Symbols are, and so is punctuation in the midst of code: "a:b", "file(s)", "x != y".
  bool IsFreelySpaced(size_t position) const {
    const Token& token = source_[position];
    if (token.kind != TokenKind::kPunctuation) return token.kind == TokenKind::kSymbol;
    if (position == 0 || position + 1 == source_.size()) return false;
    if (token.text.size() > 1 && token.text != "..." && !token.elides) return false;
    const Token& next = source_[position + 1];
    if (next.kind == TokenKind::kSymbol && next.space.empty() && IsAmong(token.text, "! : .")) {
      return true;
    }
    const auto touches = [](const Token& neighbor, const Token& later) {
      return later.space.empty() && (IsSpacedWord(neighbor) || neighbor.kind == TokenKind::kSymbol);
    };
    return touches(source_[position - 1], token) &&
           (token.text == "(" || (token.text != ")" && touches(next, next)));
  }

  // Between a span and word `i`, given the source's `neighbor` on that side and the `later` of the
  // two there. They touch if they did in the source.
  std::optional<absl::string_view> SpaceAtSpan(size_t later, size_t neighbor, size_t i) const {
    const DraftWord& word = draft_[i];
    if (neighbor < source_.size() && source_[later].space.empty() &&
        source_[neighbor].kind == TokenKind::kWord && word.token != kSpanToken &&
        !absl::StrContains(source_[neighbor].text, '\'') &&
        std::count(word.sources.begin(), word.sources.end(), neighbor) > 0 &&
        (neighbor < later || ShapeOf(word.surface) == ShapeOf(source_[neighbor].surface))) {
      return "";
    }
    return KindOf(word.token) == TokenKind::kSymbol ? std::optional<absl::string_view>(" ")
                                                    : std::nullopt;
  }

  const absl::Span<const Token> source_;
  const Draft& draft_;
};

void RestoreLineBreaks(absl::Span<const Token> source, Draft& draft) {
  size_t first = 1;
  for (size_t position = 1; position < source.size() && first < draft.size(); ++position) {
    if (!absl::StrContains(source[position].space, '\n')) continue;
    const size_t best = BestCut(draft, position, source.size(), first, draft.size() - 1);
    const auto breakable = [](const DraftWord& word) {
      return word.space == " " && word.constraint_word == 0 && IsWordLike(KindOf(word.token)) &&
             word.token != "1";  // In Markdown, a line that starts with "1." starts a list.
    };
    size_t cut = std::find_if(draft.begin() + best, draft.end(), breakable) - draft.begin();
    if (cut == draft.size()) {
      for (cut = best; cut >= first && !breakable(draft[cut]);) --cut;
      if (cut < first) cut = best;
    }
    draft[cut].space = std::string(source[position].space);
    first = cut + 1;
  }
}

}  // namespace

void RestoreSpaces(absl::Span<const Token> source, const Typography& style, Draft& draft) {
  const SpaceRestorer restorer(source, draft);
  for (size_t i = 1; i < draft.size(); ++i) {
    DraftWord& word = draft[i];
    const DraftWord& last = draft[i - 1];
    if (word.constraint != nullptr && word.constraint_word > 0) {
      word.space = word.constraint->target[word.constraint_word].space;
    } else if (word.token == "." && last.token.size() > 1 && absl::EndsWith(last.token, ".") &&
               KindOf(last.token) == TokenKind::kWord && word.constraint == nullptr) {
      word.surface.clear();  // The abbreviation's period serves.
    } else if (last.token != kOpeningSingleQuote || last.fixed.empty()) {
      const std::optional<absl::string_view> space = restorer.FromSource(i);
      word.space = std::string(space ? *space : style.SpaceBetween(last.token, word.token));
    }
  }
  RestoreLineBreaks(source, draft);
}

}  // namespace weft
