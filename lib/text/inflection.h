#ifndef WEFT_TEXT_INFLECTION_H_
#define WEFT_TEXT_INFLECTION_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "text/stemmer.h"

namespace weft {

// Tells the inflected forms of a word from other words, by their spelling. Immutable and
// thread-safe.
class Inflection {
 public:
  Inflection() = default;
  explicit Inflection(const std::string& language);

  // Whether `word` is `lemma` or a form of it, in any case, or ends in one after a hyphen.
  // Acronyms, words with digits and words of a script without capitals have no other forms.
  bool IsFormOf(absl::string_view word, absl::string_view lemma) const;

  // What the regular forms of `lemma` start with. Empty if it has no other forms.
  static absl::string_view CommonStart(absl::string_view lemma);

 private:
  std::string language_;
  std::optional<Stemmer> stemmer_;
};

// Whether a model's `token` may stand for that of a term: it is the same or, unless `inflection` is
// null, a form of it that lacks none of its capitals.
bool CanStandFor(absl::string_view token, absl::string_view of_term, const Inflection* inflection);

}  // namespace weft

#endif  // WEFT_TEXT_INFLECTION_H_
