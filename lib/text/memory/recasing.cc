#include "text/memory/recasing.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_replace.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

using CasedWords = std::vector<const Token*>;

CasedWords CasedWordsOf(const AnalyzedText& text) {
  CasedWords words;
  for (const Token& token : text.tokens) {
    if (token.kind != TokenKind::kSpan && ShapeOf(token.surface) != CaseShape::kUncased)
      words.push_back(&token);
  }
  return words;
}

bool HasInitialCapital(const Token& word) { return IsUppercase(CharacterAt(word.surface, 0).code); }

bool IsAllCapitals(const CasedWords& words) {
  bool any = false;
  for (const Token* word : words) {
    if (ToUpper(word->surface, "") != word->surface) return false;
    any |= ShapeOf(word->surface) == CaseShape::kUpper;
  }
  return any;
}

// Whether the word has capitals of its own, which neither its place nor its text's style explains.
bool HasOwnCapitals(const Token& word, bool text_in_capitals, const Analyzer& side) {
  const CaseShape shape = ShapeOf(word.surface);
  if (shape != CaseShape::kUpper) return shape == CaseShape::kMixed;
  return !text_in_capitals || (ShapeOf(word.text) == CaseShape::kUpper &&
                               side.truecaser.Knows(ToLower(word.text, side.language.code)));
}

// How a word of the target is written inside an ordinary sentence. One that the corpus lacks is
// written as the query has it, if that has it.
std::string InOwnCase(const Token& word, const Recasing& texts) {
  const Language& language = texts.target_side.language;
  std::string lower = ToLower(word.surface, language.code);
  CaseShape shape = language.capitalizes_nouns ? CaseShape::kCapitalized : CaseShape::kLower;
  if (texts.target_side.truecaser.Knows(ToLower(word.text, language.code))) {
    shape = ShapeOf(word.text);
  } else {
    for (const Token& token : texts.query.tokens) {
      if (ToLower(token.surface, language.code) == lower) return std::string(token.surface);
    }
  }
  if (shape == CaseShape::kLower) return lower;
  return shape == CaseShape::kCapitalized ? Capitalize(lower, language.code) : word.text;
}

}  // namespace

bool Recase(const Recasing& texts, Draft& draft) {
  const CasedWords wanted = CasedWordsOf(texts.query);
  const CasedWords stored = CasedWordsOf(texts.source);
  if (wanted.size() != stored.size()) return false;
  if (wanted.empty()) return true;
  const bool to_capitals = IsAllCapitals(wanted);
  const bool from_capitals = IsAllCapitals(stored);
  for (size_t i = 0; i < wanted.size(); ++i) {
    const auto lettering = [](const Token& word) {
      return absl::StrReplaceAll(word.surface, {{"’", "'"}});
    };
    if (lettering(*wanted[i]) == lettering(*stored[i])) continue;
    if (HasOwnCapitals(*wanted[i], to_capitals, texts.source_side) ||
        HasOwnCapitals(*stored[i], from_capitals, texts.source_side)) {
      return false;
    }
  }
  const std::string& language = texts.target_side.language.code;
  const bool capital = HasInitialCapital(*wanted[0]);
  const bool new_start = from_capitals || capital != HasInitialCapital(*stored[0]);
  bool first = true;
  for (size_t i = 0; i < draft.size(); ++i) {
    const Token& token = texts.target.tokens[i];
    std::string& surface = draft[i].surface;
    if (!IsWordLike(token.kind)) continue;
    const bool starts = std::exchange(first, false);
    const CaseShape shape = ShapeOf(surface);
    if (shape == CaseShape::kUncased || shape == CaseShape::kMixed) continue;
    if (to_capitals) {
      if (!from_capitals) surface = ToUpper(surface, language);
      continue;
    }
    if (from_capitals || (starts && new_start && shape == CaseShape::kCapitalized && !capital))
      surface = InOwnCase(token, texts);
    if (starts && new_start && capital && ShapeOf(surface) == CaseShape::kLower)
      surface = Capitalize(surface, language);
  }
  return true;
}

}  // namespace weft
