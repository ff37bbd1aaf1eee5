#include "text/restore/quotes.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "text/restore/tags.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/language.h"

namespace weft {
namespace {

struct QuoteMark {
  size_t position = 0;
  bool opens = false;
  size_t partner = 0;  // Among the marks; itself if it has none.
};

bool IsQuote(absl::string_view token) { return IsOpeningQuote(token) || IsClosingQuote(token); }
bool IsSingleQuote(absl::string_view token) {
  return token == kOpeningSingleQuote || token == kClosingSingleQuote;
}

std::string CloserOf(absl::string_view opener) {
  return std::string(IsSingleQuote(opener) ? kClosingSingleQuote : kClosingQuote);
}

// Pairs marks as they come. With `by_kind`, a single one closes only a single one.
class QuoteList {
 public:
  explicit QuoteList(bool by_kind) : by_kind_(by_kind) {}

  void Add(size_t position, absl::string_view token) {
    const size_t index = marks.size();
    marks.push_back({position, IsOpeningQuote(token), index});
    if (marks.back().opens) {
      open_.emplace_back(index, IsSingleQuote(token));
      return;
    }
    if (open_.empty() || (by_kind_ && open_.back().second != IsSingleQuote(token))) return;
    marks[index].partner = open_.back().first;
    marks[open_.back().first].partner = index;
    open_.pop_back();
  }

  bool IsPaired(size_t i) const { return marks[i].partner != i; }
  bool HoldsNothing(size_t i) const {
    return marks[i].partner == i + 1 && marks[i + 1].position == marks[i].position + 1;
  }
  bool AllPaired() const {
    for (size_t i = 0; i < marks.size(); ++i) {
      if (!IsPaired(i)) return false;
    }
    return true;
  }

  std::vector<QuoteMark> marks;

 private:
  bool by_kind_;
  std::vector<std::pair<size_t, bool>> open_;
};

// A model that was trained without such words has "‘" and "n" for the Afrikaans "'n".
void JoinElidedWords(absl::string_view elided, Draft& draft) {
  for (size_t i = 0; !elided.empty() && i + 1 < draft.size(); ++i) {
    const bool closed = i + 2 < draft.size() && draft[i + 2].token == kClosingSingleQuote;
    if (draft[i].token != kOpeningSingleQuote || !IsAmong(draft[i + 1].token, elided) || closed ||
        draft[i].constraint != nullptr || draft[i + 1].constraint != nullptr) {
      continue;
    }
    draft[i + 1].token.insert(0, "'");
    draft.erase(draft.begin() + i);
  }
}

// A model that was trained on the pieces of Hebrew abbreviations has a quotation mark before their
// last letter.
void JoinGershayim(Draft& draft) {
  for (size_t i = 0; i + 2 < draft.size(); ++i) {
    const std::string& letter = draft[i + 2].token;
    if (!IsQuote(draft[i + 1].token) || IsSingleQuote(draft[i + 1].token) ||
        !IsHebrewLetter(CharacterAt(letter, 0).code) ||
        CharacterAt(letter, 0).size < letter.size() ||
        !IsHebrewLetter(CharacterBefore(draft[i].token, draft[i].token.size()).code) ||
        (i + 3 < draft.size() && IsOpeningQuote(draft[i + 1].token) &&
         IsClosingQuote(draft[i + 3].token)) ||
        draft[i].constraint != nullptr || draft[i + 2].constraint != nullptr) {
      continue;
    }
    draft[i].token += '"' + letter;
    draft.erase(draft.begin() + i + 1, draft.begin() + i + 3);
  }
}

template <typename Predicate>
void EraseWords(Draft& draft, Predicate erased) {
  draft.erase(std::remove_if(draft.begin(), draft.end(), erased), draft.end());
}

// The marks of 6' and 12" are copied, after their numbers.
void RestorePrimes(const SentenceLayout& sentence, Draft& draft) {
  for (size_t at = 1; at < sentence.tokens.size(); ++at) {
    const Token& token = sentence.tokens[at];
    if (!IsAmong(token.text, "' \"") || !token.space.empty() ||
        sentence.tokens[at - 1].kind != TokenKind::kNumber ||
        sentence.IsConstrained(at - 1, at + 1)) {
      continue;
    }
    EraseWords(draft, [&](const DraftWord& word) {
      return word.constraint == nullptr && (IsQuote(word.token) || IsAmong(word.token, "' \"")) &&
             IsLinkedTo(word, at, at + 1);
    });
    const auto number = std::find_if(draft.rbegin(), draft.rend(), [&](const DraftWord& word) {
      return KindOf(word.token) == TokenKind::kNumber && IsLinkedTo(word, at - 1, at);
    });
    if (number == draft.rend()) continue;
    draft.insert(
        number.base(),
        {token.text, {static_cast<int>(at)}, nullptr, 0, "", "", std::string(token.surface)});
  }
}

// Finds the draft's marks. One that the engine made an apostrophe is a mark again.
QuoteList FindDraftQuotes(absl::Span<const Token> source, Draft& draft) {
  QuoteList list(false);
  for (size_t i = 0; i < draft.size(); ++i) {
    DraftWord& word = draft[i];
    if (word.constraint != nullptr || !word.fixed.empty()) continue;
    for (const int position : word.sources) {
      const Token& token = source[position];
      if (token.elides && word.token == token.text) {
        word.fixed = std::string(token.surface);
      } else if (!token.elides && IsQuote(token.text) && IsAmong(word.token, "' \"")) {
        word.token = token.text;
      }
    }
    if (word.fixed.empty() && IsQuote(word.token)) list.Add(i, word.token);
  }
  return list;
}

bool HaveOneShape(const QuoteList& source, const QuoteList& target) {
  if (source.marks.size() != target.marks.size()) return false;
  for (size_t i = 0; i < source.marks.size(); ++i) {
    if (source.marks[i].opens != target.marks[i].opens ||
        (target.HoldsNothing(i) && source.marks[i].partner == i + 1 && !source.HoldsNothing(i))) {
      return false;
    }
  }
  return true;
}

// Puts the source's marks around the words linked to those that they held, as if they were tags.
void PlaceSourceQuotes(absl::Span<const Token> source, const QuoteList& list, Draft& draft) {
  std::vector<Tag> tags;
  tags.reserve(list.marks.size());
  for (const QuoteMark& mark : list.marks) {
    tags.push_back({"", mark.position + (mark.opens ? 0 : 1), mark.partner});
  }
  const std::vector<PlacedTag> placed = PlaceTags(tags, source.size(), draft);
  for (auto place = placed.rbegin(); place != placed.rend(); ++place) {
    const size_t position = list.marks[place->tag].position;
    draft.insert(draft.begin() + place->position,
                 {source[position].text, {static_cast<int>(position)}, nullptr, 0, "", ""});
  }
}

}  // namespace

void RestoreQuotes(const SentenceLayout& sentence, const std::string& language, Draft& draft) {
  JoinElidedWords(ElidedWords(language), draft);
  JoinGershayim(draft);
  RestorePrimes(sentence, draft);
  QuoteList source(true);
  for (size_t at = 0; at < sentence.tokens.size(); ++at) {
    const Token& token = sentence.tokens[at];
    if (IsQuote(token.text) && !token.elides && !sentence.IsConstrained(at, at + 1))
      source.Add(at, token.text);
  }
  const QuoteList target = FindDraftQuotes(sentence.tokens, draft);
  const auto token_of = [&](size_t mark) -> std::string& {
    return draft[target.marks[mark].position].token;
  };
  if (HaveOneShape(source, target)) {
    for (size_t i = 0; i < source.marks.size(); ++i) {
      // A mark whose partner is in another sentence keeps its kind, as that one does.
      if (!source.IsPaired(i)) token_of(i) = sentence.tokens[source.marks[i].position].text;
      if (source.marks[i].partner > i) token_of(source.marks[i].partner) = CloserOf(token_of(i));
    }
    return;
  }
  bool sound = source.AllPaired() && target.AllPaired();
  for (size_t i = 0; i < target.marks.size(); ++i) sound &= !target.HoldsNothing(i);
  const bool replace = !sound && !source.marks.empty();
  for (size_t i = 0; i < target.marks.size(); ++i) {
    const size_t opener = std::min(i, target.marks[i].partner);
    if (replace || !target.IsPaired(i) || target.HoldsNothing(opener)) {
      token_of(i).clear();
    } else if (opener < i) {
      token_of(i) = CloserOf(token_of(opener));
    }
  }
  EraseWords(draft, [](const DraftWord& word) { return word.token.empty(); });
  if (replace) PlaceSourceQuotes(sentence.tokens, source, draft);
}

}  // namespace weft
