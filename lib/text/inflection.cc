#include "text/inflection.h"

#include <algorithm>
#include <string_view>

#include "absl/strings/match.h"
#include "text/spelling.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

constexpr size_t kShortestRoot = 3;
constexpr size_t kLongestTermEnding = 3;  // A longer one makes another word, as "-ation" does.

std::u32string LettersOf(absl::string_view word) {
  std::u32string letters;
  for (Character c; (c = CharacterAt(word, 0)).size > 0; word.remove_prefix(c.size))
    letters += c.code;
  return letters;
}

size_t SharedLetters(std::u32string_view a, std::u32string_view b) {
  return std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first - a.begin();
}

// A form takes one letter fewer from its lemma than it may add.
bool DifferByAnEnding(std::u32string_view form, std::u32string_view lemma) {
  return std::max(form.size(), lemma.size() + 1) <= SharedLetters(form, lemma) + kLongestTermEnding;
}

// Whether two stems differ as those of one Russian noun may: by a vowel that appears where there is
// no ending ("папк", "папок"), or by the syllable that nouns in -мя gain ("им", "имен").
bool StemsAlternate(std::u32string longer, std::u32string_view shorter) {
  if (shorter.size() + 1 < kShortestRoot) return false;
  if (longer == std::u32string(shorter) + U"ен") return shorter.back() == U'м';
  return longer.size() == shorter.size() + 1 && IsOneOf(longer[longer.size() - 2], U"ое") &&
         longer.erase(longer.size() - 2, 1) == shorter;
}

// Russian has an adjective where English puts one noun before another: "address book" is "адресная
// книга".
bool IsAdjectiveOf(std::u32string_view form, std::u32string_view form_stem,
                   std::u32string_view noun_stem) {
  // The endings of an adjective have two letters or more.
  if (form.size() < form_stem.size() + 2 || SharedLetters(form_stem, noun_stem) < noun_stem.size())
    return false;
  const std::u32string_view suffix = form_stem.substr(noun_stem.size());
  return suffix == U"н" || suffix == U"ов" || suffix == U"ев" || suffix == U"ьск";
}

bool CanInflect(absl::string_view word) {
  const CaseShape shape = ShapeOf(word);
  return (shape == CaseShape::kLower || shape == CaseShape::kCapitalized) &&
         WordShape(word) != "0" && !WordPrefix(word, kShortestRoot).empty();
}

}  // namespace

Inflection::Inflection(const std::string& language) : language_(language) {
  if (absl::StatusOr<Stemmer> stemmer = Stemmer::Create(language); stemmer.ok())
    stemmer_ = *std::move(stemmer);
}

bool Inflection::IsFormOf(absl::string_view word, absl::string_view lemma) const {
  if (word == lemma) return true;
  if (!absl::StrContains(lemma, '-')) word.remove_prefix(word.rfind('-') + 1);
  const std::string form = ToLower(word, language_);
  const std::string base = ToLower(lemma, language_);
  if (form == base) return true;
  if (!CanInflect(lemma) || !CanInflect(form)) return false;
  const std::u32string a = LettersOf(form);
  const std::u32string b = LettersOf(base);
  // Without a stemmer, a lemma may lose one letter, or two if it is long.
  if (!stemmer_) {
    const size_t lost = b.size() > 2 * kShortestRoot ? 2 : 1;
    return SharedLetters(a, b) >= std::max(kShortestRoot, b.size() - lost) &&
           DifferByAnEnding(a, b);
  }
  const std::u32string form_stem = LettersOf(stemmer_->Stem(form));
  const std::u32string base_stem = LettersOf(stemmer_->Stem(base));
  if (form_stem == base_stem)
    return DifferByAnEnding(LettersOf(stemmer_->Suffix(form)), LettersOf(stemmer_->Suffix(base)));
  // A stemmer may take the end of a bare lemma for an ending, and keep it in the other forms.
  return form_stem == b || base_stem == a || StemsAlternate(form_stem, base_stem) ||
         StemsAlternate(b, form_stem) || IsAdjectiveOf(a, form_stem, base_stem);
}

absl::string_view Inflection::CommonStart(absl::string_view lemma) {
  if (!CanInflect(lemma)) return {};
  return WordPrefix(lemma, static_cast<int>(std::max<size_t>(LettersOf(lemma).size(), 4) - 2));
}

bool CanStandFor(absl::string_view token, absl::string_view of_term, const Inflection* inflection) {
  if (token == of_term || inflection == nullptr) return token == of_term;
  // In German, the capital tells a noun from a verb of the same stem.
  return (ShapeOf(token) != CaseShape::kLower || ShapeOf(of_term) == CaseShape::kLower) &&
         inflection->IsFormOf(token, of_term);
}

}  // namespace weft
