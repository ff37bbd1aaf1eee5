#include "text/restore/casing.h"

#include <algorithm>
#include <vector>

#include "absl/strings/match.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/language.h"

namespace weft {
namespace {

// Whether the truecaser took capitals from it.
bool LostCapitals(const Token& token) {
  const CaseShape written = ShapeOf(token.surface);
  const CaseShape own = ShapeOf(token.text);
  return token.kind == TokenKind::kWord && written != own &&
         (written == CaseShape::kUpper || own == CaseShape::kLower);
}

bool StartsUppercase(const Token& token) {
  return token.kind == TokenKind::kWord && IsUppercase(CharacterAt(token.surface, 0).code);
}

// A list of acronyms is not a sentence in capitals, but one shouted word is.
bool IsInCapitals(absl::Span<const Token> source) {
  size_t words = 0;
  size_t shouted = 0;
  bool context = false;
  for (const Token& token : source) {
    if (token.kind != TokenKind::kWord) continue;
    ++words;
    context |= token.context == CaseContext::kCapitals;
    shouted += ShapeOf(token.surface) == CaseShape::kUpper && LostCapitals(token) ? 1 : 0;
  }
  return shouted > 0 && (context || words == 1);
}

class CaseRestorer {
 public:
  CaseRestorer(absl::Span<const Token> source, const std::string& language, Draft& draft)
      : source_(source), language_(language), draft_(draft), exact_(draft.size()) {}

  void Run(bool capitalizes) {
    const bool capitals = IsInCapitals(source_);
    for (size_t i = 0; i < draft_.size(); ++i) RestoreCopy(i, capitals);
    if (capitals) {
      for (size_t i = 0; i < draft_.size(); ++i) Uppercase(i);
      return;
    }
    TransferEmphasis();
    if (StartsWithCapital(capitalizes)) CapitalizeSentences();
    CapitalizeAfter(IsOpeningQuote, StartsUppercase);
    CapitalizeAfter([](absl::string_view token) { return token == ":"; }, LostCapitals);
  }

 private:
  // A word that the engine copied is written as the source wrote it, less a capital of position.
  void RestoreCopy(size_t i, bool capitals) {
    DraftWord& word = draft_[i];
    const CaseShape shape = ShapeOf(word.surface);
    exact_[i] =
        !word.fixed.empty() ||
        (word.constraint != nullptr &&
         (word.token == kSpanToken || word.constraint->copied || shape == CaseShape::kMixed));
    if (exact_[i] || word.constraint != nullptr || shape == CaseShape::kUncased) return;
    for (const int position : word.sources) {
      const Token& token = source_[position];
      const CaseShape written = ShapeOf(token.surface);
      const bool positional =
          written == CaseShape::kCapitalized && token.context != CaseContext::kNone;
      const bool recased = written != ShapeOf(token.text);
      if (positional || !(recased || capitals || written == CaseShape::kMixed)) continue;
      if (ToLower(token.surface, language_) != ToLower(word.token, language_)) continue;
      word.surface = std::string(token.surface);
      exact_[i] = written != CaseShape::kLower || capitals || shape == CaseShape::kMixed;
    }
  }

  void Uppercase(size_t i) {
    if (!exact_[i]) draft_[i].surface = ToUpper(draft_[i].surface, language_);
  }

  // As the Dutch "'s", which leaves the capital to the next word.
  bool IsElided(size_t i) const {
    const absl::string_view token = draft_[i].token;
    return absl::StartsWith(token, "'") && IsAmong(token.substr(1), ElidedWords(language_));
  }

  void CapitalizeWord(size_t i) {
    if (IsElided(i) && i + 1 < draft_.size()) ++i;
    if (exact_[i] || ShapeOf(draft_[i].surface) == CaseShape::kMixed) return;
    draft_[i].surface = Capitalize(draft_[i].surface, language_);
  }

  // "the FILE" and "press Save": the longest word linked to such a one takes its capitals.
  void TransferEmphasis() {
    std::vector<size_t> longest(source_.size(), SIZE_MAX);
    for (size_t i = 0; i < draft_.size(); ++i) {
      // A verbatim term is written as the glossary has it.
      if (draft_[i].constraint != nullptr && draft_[i].constraint->inflection == nullptr) continue;
      for (const int position : draft_[i].sources) {
        size_t& best = longest[position];
        if (best == SIZE_MAX || draft_[i].token.size() > draft_[best].token.size()) best = i;
      }
    }
    for (size_t position = 0; position < source_.size(); ++position) {
      const Token& token = source_[position];
      if (longest[position] == SIZE_MAX || !LostCapitals(token)) continue;
      if (ShapeOf(token.surface) == CaseShape::kUpper) {
        Uppercase(longest[position]);
      } else if (token.context == CaseContext::kNone) {
        CapitalizeWord(longest[position]);
      }
    }
  }

  bool StartsWithCapital(bool capitalizes) const {
    const auto* first = std::find_if(source_.begin(), source_.end(),
                                     [](const Token& token) { return IsWordLike(token.kind); });
    if (first == source_.end()) return capitalizes;
    if (first->text[0] == '\'' && first + 1 != source_.end()) ++first;
    if (StartsUppercase(*first)) return true;
    if (first->kind == TokenKind::kWord && ShapeOf(first->surface) == CaseShape::kLower)
      return false;
    const bool caseless_script =
        IsLetter(CharacterAt(first->text, 0).code) && ShapeOf(first->text) == CaseShape::kUncased;
    return capitalizes && (caseless_script || EndsSentence(source_.back().text));
  }

  void CapitalizeFrom(size_t at) {
    while (at < draft_.size() && (!IsWordLike(KindOf(draft_[at].token)) || IsElided(at))) ++at;
    if (at < draft_.size()) CapitalizeWord(at);
  }

  // A stop that is the source's own, in the middle of its sentence, starts no other.
  void CapitalizeSentences() {
    CapitalizeFrom(0);
    for (size_t i = 0; i + 1 < draft_.size(); ++i) {
      const DraftWord& word = draft_[i];
      if (word.token == "..." || !EndsSentence(word.token) || word.constraint != nullptr) continue;
      const bool copied = std::any_of(word.sources.begin(), word.sources.end(), [&](size_t source) {
        return source + 1 < source_.size() && source_[source].text == word.token;
      });
      const absl::string_view next = draft_[i + 1].token;
      if (!copied && (IsWordLike(KindOf(next)) || IsOpeningQuote(next))) CapitalizeFrom(i + 1);
    }
  }

  // The n-th such mark of the target is followed by a capital if the source's n-th is.
  void CapitalizeAfter(bool (*is_mark)(absl::string_view), bool (*has_capital)(const Token&)) {
    size_t position = 0;
    for (size_t i = 0; i + 1 < draft_.size(); ++i) {
      if (!is_mark(draft_[i].token) || draft_[i + 1].constraint_word > 0) continue;
      while (position < source_.size() && !is_mark(source_[position].text)) ++position;
      if (++position >= source_.size()) return;
      if (has_capital(source_[position])) CapitalizeWord(i + 1);
    }
  }

  const absl::Span<const Token> source_;
  const std::string& language_;
  Draft& draft_;
  std::vector<bool> exact_;  // For each word, whether its case must not change.
};

}  // namespace

void RestoreCase(absl::Span<const Token> source, const std::string& language, bool capitalizes,
                 Draft& draft) {
  CaseRestorer(source, language, draft).Run(capitalizes);
}

}  // namespace weft
