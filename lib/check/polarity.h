#ifndef WEFT_CHECK_POLARITY_H_
#define WEFT_CHECK_POLARITY_H_

#include <vector>

#include "absl/strings/string_view.h"
#include "check/negation_idioms.h"
#include "corpus/corpus.h"

namespace weft {

// A word of at least this negativity, such as "not", calls for a negative word in the translation.
inline constexpr float kStrongNegation = 0.75F;
// A word of at least this, such as "failed", allows one.
inline constexpr float kWeakNegation = 0.25F;

struct Polarity {
  // The probability that the word, with no surer negative word beside it, makes its translation
  // negative.
  float negativity = 0;
  // The probability that a sentence with this word is a negation at all. It is higher than the
  // negativity only for a particle that goes with negations, as French "ne" does.
  float concord = 0;
};

// Of one language.
struct WordPolarities {
  std::vector<Polarity> words;  // By word id.
  NegationIdioms idioms = {};
};

struct Polarities {
  WordPolarities source;
  WordPolarities target;
};

// Learns the negative words of both languages from a few that are known in one of them. Every
// value is 0 if neither language has such a list. Languages are ISO 639 codes.
Polarities LearnPolarities(const ParallelCorpus& corpus, absl::string_view source_language,
                           absl::string_view target_language);

}  // namespace weft

#endif  // WEFT_CHECK_POLARITY_H_
