#include "text/plural/paradigms.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// In letters.
constexpr size_t kShortestStem = 3;
constexpr size_t kLongestInflection = 4;

// The bytes of the letters that two words start with.
size_t SharedStart(absl::string_view a, absl::string_view b) {
  size_t at = 0;
  for (Character c; (c = CharacterAt(a, at)).size > 0 && c.code == CharacterAt(b, at).code;)
    at += c.size;
  return at;
}

size_t LettersIn(absl::string_view word) {
  size_t letters = 0;
  for (size_t at = 0; at < word.size(); at += CharacterAt(word, at).size) ++letters;
  return letters;
}

absl::string_view StemOf(const Paradigm& paradigm) {
  absl::string_view stem = paradigm[0];
  for (const std::string& form : paradigm) stem = stem.substr(0, SharedStart(stem, form));
  return stem;
}

Paradigm WithoutStem(Paradigm paradigm) {
  const size_t size = StemOf(paradigm).size();
  for (std::string& form : paradigm) form.erase(0, size);
  return paradigm;
}

std::string LastLetterOf(absl::string_view stem) {
  return Utf8Of(CharacterBefore(stem, stem.size()).code);
}

}  // namespace

std::string EndingsOf(const Paradigm& paradigm) {
  return absl::StrJoin(WithoutStem(paradigm), " ");
}

void Paradigms::Add(const Paradigm& paradigm, double count) {
  for (const std::string& form : paradigm) seen_[form][paradigm] = count;
  const absl::string_view stem = StemOf(paradigm);
  const Paradigm endings = WithoutStem(paradigm);
  const auto is_long = [](const std::string& ending) {
    return LettersIn(ending) > kLongestInflection;
  };
  if (LettersIn(stem) < kShortestStem || std::any_of(endings.begin(), endings.end(), is_long) ||
      endings == Paradigm(endings.size())) {
    return;
  }
  // A declension counts its words, however often each was seen.
  Declension& declension = declensions_[endings];
  ++declension.count;
  ++declension.by_last_letter[LastLetterOf(stem)];
  ++total_;
  endings_.insert(endings.begin(), endings.end());
}

double Paradigms::Kinship(absl::string_view word, const Paradigm& forms) const {
  constexpr double kOtherCase = 0.3;
  double kinship = 0;
  for (const std::string& form : forms) {
    if (form == word) return 1;
    if (endings_.count(word.substr(SharedStart(word, form))) > 0) kinship = kOtherCase;
  }
  return kinship;
}

std::vector<Paradigms::Guess> Paradigms::Of(const std::string& word, WordTest exists) const {
  constexpr double kAnalogy = 10;        // What all declensions together weigh against a sighting.
  constexpr double kMissingForm = 0.03;  // For each form that the corpus lacks.
  std::map<Paradigm, double> weights;
  const auto add_seen = [&](const std::string& form) {
    const auto found = seen_.find(form);
    if (found != seen_.end()) weights.insert(found->second.begin(), found->second.end());
  };
  add_seen(word);
  std::map<Paradigm, double> analogies;
  absl::string_view stem = word;
  for (size_t cut = 0; cut <= kLongestInflection && LettersIn(stem) >= kShortestStem; ++cut) {
    const std::string letter = LastLetterOf(stem);
    for (const auto& [endings, declension] : declensions_) {
      Paradigm forms;
      size_t missing = 0;
      const auto alike = declension.by_last_letter.find(letter);
      double weight = declension.count / 4;
      if (alike != declension.by_last_letter.end()) weight += 4 * alike->second;
      for (size_t i = 0; i < endings.size() && missing < 2; ++i) {
        if (exists(forms.emplace_back(absl::StrCat(stem, endings[i])))) continue;
        ++missing;
        weight *= kMissingForm;
      }
      // At least two different forms must bear the guess out.
      if (missing > 1 || std::set(forms.begin(), forms.end()).size() < missing + 2) continue;
      add_seen(forms[0]);
      analogies[forms] = kAnalogy * weight / total_;
    }
    stem.remove_suffix(CharacterBefore(stem, stem.size()).size);
  }
  for (const auto& [forms, weight] : analogies) weights[forms] += weight;
  std::vector<Guess> guesses;
  for (const auto& [forms, weight] : weights) {
    if (const double kinship = Kinship(word, forms); kinship > 0)
      guesses.push_back({forms, weight * kinship});
  }
  return guesses;
}

}  // namespace weft
