#include "engines/combined/term_forms.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "text/inflection.h"

namespace weft {
namespace {

// The word of the term itself comes first.
std::vector<absl::string_view> KnownForms(const Vocabulary& words, const ForcedSpan& term,
                                          size_t i) {
  std::vector<absl::string_view> forms = {term.target[i]};
  const absl::string_view start = Inflection::CommonStart(term.target[i]);
  for (WordId id = 0; !start.empty() && id < words.size(); ++id) {
    const absl::string_view word = words.Word(id);
    if (absl::StartsWith(word, start) && word != term.target[i] && term.Accepts(i, word))
      forms.push_back(word);
  }
  return forms;
}

}  // namespace

std::vector<std::vector<std::string>> KnownTermForms(const SearchModels& models,
                                                     const ForcedSpan& term) {
  constexpr size_t kLongestTerm = 5;  // A longer one is a fixed phrase.
  constexpr size_t kMostForms = 12;
  if (term.inflection == nullptr || term.target.size() > kLongestTerm) return {};
  struct Form {
    std::vector<std::string> tokens;
    std::vector<LmWord> words;
    float score = 0;
  };
  std::vector<Form> best(1);
  for (size_t i = 0; i < term.target.size(); ++i) {
    std::vector<Form> longer;
    for (const absl::string_view word : KnownForms(models.target_words, term, i)) {
      for (Form form : best) {
        form.tokens.emplace_back(word);
        form.words.push_back(models.lms.Word(word));
        form.score = models.lms.Estimate(kWordLm, {form.words, {}});
        longer.push_back(std::move(form));
      }
    }
    std::stable_sort(longer.begin(), longer.end(),
                     [](const Form& a, const Form& b) { return a.score > b.score; });
    longer.resize(std::min(longer.size(), kMostForms));
    best = std::move(longer);
  }
  std::vector<std::vector<std::string>> forms;
  forms.reserve(best.size());
  for (Form& form : best) forms.push_back(std::move(form.tokens));
  return forms;
}

}  // namespace weft
