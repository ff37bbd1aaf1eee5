#include "text/plural/paradigms.h"

#include <algorithm>
#include <optional>
#include <utility>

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

}  // namespace

std::string EndingsOf(const Paradigm& paradigm) {
  return absl::StrJoin(WithoutStem(paradigm), " ");
}

Paradigms::Paradigms(const std::map<Paradigm, double>& seen, WordTest exists)
    : exists_(std::move(exists)) {
  const auto is_long = [](const std::string& ending) {
    return LettersIn(ending) > kLongestInflection;
  };
  std::vector<const Paradigm*> regular;
  for (const auto& [forms, count] : seen) {
    for (const std::string& form : forms) seen_[form][forms] = count;
    const Paradigm endings = WithoutStem(forms);
    if (LettersIn(StemOf(forms)) < kShortestStem ||
        std::any_of(endings.begin(), endings.end(), is_long) ||
        endings == Paradigm(endings.size())) {
      continue;
    }
    regular.push_back(&forms);
    endings_.insert(endings.begin(), endings.end());
  }
  for (const Paradigm* forms : regular)
    declensions_[WithoutStem(*forms)].push_back(Describe(StemOf(*forms)));
  stem_count_ = static_cast<double>(regular.size());
}

Paradigms::Stem Paradigms::Describe(absl::string_view stem) const {
  Stem described = {CharacterBefore(stem, stem.size()).code, {}};
  for (const std::string& ending : endings_)
    described.takes.push_back(exists_(absl::StrCat(stem, ending)));
  return described;
}

double Paradigms::Support(const std::vector<Stem>& known, const Stem& stem) {
  constexpr double kEndsAlike = 4;
  constexpr double kEndsOtherwise = 0.25;
  double votes = 0;
  double likeness = 0;  // Of the nearest: the share of their endings that both stems take.
  for (const Stem& other : known) {
    votes += other.last_letter == stem.last_letter ? kEndsAlike : kEndsOtherwise;
    double both = 0;
    double either = 0;
    for (size_t i = 0; i < stem.takes.size(); ++i) {
      both += stem.takes[i] && other.takes[i] ? 1 : 0;
      either += stem.takes[i] || other.takes[i] ? 1 : 0;
    }
    likeness = std::max(likeness, both / either);
  }
  // A declension of one word may be a translator's slip.
  const auto size = static_cast<double>(known.size());
  return votes * likeness * likeness * size / (size + 1);
}

void Paradigms::AddAnalogies(absl::string_view stem, std::map<Paradigm, double>& analogies) const {
  constexpr double kAnalogy = 3;  // What the declensions together weigh against one sighting.
  constexpr double kMissingForm = 0.03;
  std::optional<Stem> described;
  for (const auto& [endings, known] : declensions_) {
    Paradigm forms;
    size_t missing = 0;
    for (size_t i = 0; i < endings.size() && missing < 2; ++i)
      missing += exists_(forms.emplace_back(absl::StrCat(stem, endings[i]))) ? 0 : 1;
    // At least two different forms must bear the guess out.
    if (missing > 1 || std::set(forms.begin(), forms.end()).size() < missing + 2) continue;
    if (!described) described = Describe(stem);
    analogies[forms] =
        kAnalogy * Support(known, *described) / stem_count_ * (missing > 0 ? kMissingForm : 1);
  }
}

double Paradigms::Kinship(absl::string_view word, const Paradigm& forms) const {
  constexpr double kOtherCase = 0.1;
  double kinship = 0;
  for (const std::string& form : forms) {
    if (form == word) return 1;
    if (endings_.count(word.substr(SharedStart(word, form))) > 0) kinship = kOtherCase;
  }
  return kinship;
}

std::vector<Paradigms::Guess> Paradigms::Of(const std::string& word) const {
  std::map<Paradigm, double> analogies;
  absl::string_view stem = word;
  for (size_t cut = 0; cut <= kLongestInflection && LettersIn(stem) >= kShortestStem; ++cut) {
    AddAnalogies(stem, analogies);
    stem.remove_suffix(CharacterBefore(stem, stem.size()).size);
  }
  std::map<Paradigm, double> weights;
  const auto add_seen = [&](const std::string& form) {
    const auto found = seen_.find(form);
    if (found != seen_.end()) weights.insert(found->second.begin(), found->second.end());
  };
  add_seen(word);
  for (const auto& [forms, weight] : analogies) add_seen(forms[0]);
  for (const auto& [forms, weight] : analogies) weights[forms] += weight;
  std::vector<Guess> guesses;
  for (const auto& [forms, weight] : weights) {
    if (const double kinship = Kinship(word, forms); kinship > 0)
      guesses.push_back({forms, weight * kinship});
  }
  return guesses;
}

}  // namespace weft
