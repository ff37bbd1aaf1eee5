#include "text/restore/writing.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// The tags that stand before word `next`, and the space there.
void WriteGap(absl::Span<const PlacedTag> placed, absl::Span<const Tag> tags, size_t next,
              absl::string_view space, absl::string_view text, const DraftWriter& write) {
  bool owed = true;
  bool written = false;
  for (const PlacedTag& place : placed) {
    const Tag& tag = tags[place.tag];
    const size_t offset = tag.surface.data() - text.data();
    const bool paired = tags[tag.partner].position != tag.position;
    const bool after = !paired && IsSpace(CharacterAt(text, offset + tag.surface.size()).code);
    const bool before =
        paired ? tag.partner > place.tag : IsSpace(CharacterBefore(text, offset).code);
    if (before && owed && !paired && !written && next > 0 && space.empty()) {
      write.space(next, " ");  // As in "Version: <img/>.", where no word has a space to lend.
      written = true;
    } else if (before && owed) {
      write.space(next, space);
      if (!space.empty()) space = " ";
      written = true;
    }
    write.tag(tag);
    owed = !written || after;
  }
  if (owed) write.space(next, space);
}

}  // namespace

std::string DisplayToken(absl::string_view surface, absl::string_view token) {
  std::string shown;
  for (size_t at = 0; at < surface.size();) {
    const Character c = CharacterAt(surface, at);
    absl::StrAppend(&shown, IsSpace(c.code) ? "␣" : surface.substr(at, c.size));
    at += c.size;
  }
  return shown.empty() ? std::string(token) : shown;
}

void RestoreAccelerator(const Accelerator& accelerator, const std::string& language, Draft& draft) {
  const std::string key = ToLower(accelerator.key, language);
  std::pair<int, DraftWord*> best = {0, nullptr};
  size_t best_offset = 0;
  DraftWord* last_word = &draft.back();
  for (DraftWord& word : draft) {
    const TokenKind kind = KindOf(word.token);
    if (IsWordLike(kind)) last_word = &word;
    if (kind != TokenKind::kWord && kind != TokenKind::kNumber) continue;
    for (size_t at = 0; at < word.surface.size();) {
      const Character c = CharacterAt(word.surface, at);
      const absl::string_view letter = absl::string_view(word.surface).substr(at, c.size);
      const bool whole = at == 0 || word.constraint == nullptr;  // A term is not cut.
      const bool has_key = ShapeOf(letter) != CaseShape::kUncased || IsRightToLeft(c.code);
      const int fit = whole && ToLower(letter, language) == key ? (at == 0 ? 3 : 2)
                      : at == 0 && has_key                      ? 1
                                                                : 0;
      if (fit > best.first && word.constraint_word == 0) {
        best = {fit, &word};
        best_offset = at;
      }
      at += c.size;
    }
  }
  if (best.second != nullptr) {
    best.second->surface.insert(best_offset, 1, accelerator.mark);
  } else {
    absl::StrAppend(&last_word->surface, "(", std::string(1, accelerator.mark),
                    ToUpper(accelerator.key, language), ")");
  }
}

void DropLearntAccelerators(absl::Span<const Token> source, absl::string_view marks, Draft& draft) {
  for (DraftWord& word : draft) {
    const size_t at = word.token.find_first_of(marks.data(), 0, marks.size());
    if (at == std::string::npos || word.constraint != nullptr ||
        !IsCaselessLetter(CharacterAt(word.token, at + 1).code)) {
      continue;
    }
    const auto is_same = [&](const Token& token) { return token.text == word.token; };
    if (std::none_of(source.begin(), source.end(), is_same)) word.token.erase(at, 1);
  }
}

void WriteDraft(const Draft& draft, absl::Span<const PlacedTag> placed, absl::Span<const Tag> tags,
                absl::string_view text, const DraftWriter& write) {
  size_t next = 0;
  for (size_t i = 0; i <= draft.size(); ++i) {
    const size_t first = next;
    while (next < placed.size() && placed[next].position == i) ++next;
    WriteGap(placed.subspan(first, next - first), tags, i,
             i < draft.size() ? absl::string_view(draft[i].space) : "", text, write);
    if (i < draft.size()) write.word(i);
  }
}

}  // namespace weft
