#ifndef WEFT_CHECK_LANGUAGE_PROFILE_H_
#define WEFT_CHECK_LANGUAGE_PROFILE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "check/negation_idioms.h"
#include "check/polarity.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "lm/ngram_model.h"

namespace weft {

// What the training text says of one word. Saved models hold this layout.
struct WordFacts : Polarity {
  float count = 0;
  float unlinked = 0;         // The probability that it has no link,
  float copied = 0;           // and that the other side has the same token.
  float log_probability = 0;  // As a word of its language; see LogProbability().
  uint32_t symbol = 0;        // What stands for it in the model of word order.
  uint32_t letters = 0;       // Its characters; 0 for a number, a mark or a placeholder.
  uint32_t needs_clitic = 0;  // It is only ever the start of a contraction, as "don" is.
};

// Whether a token is the end of a contraction, as "'t" is.
bool IsClitic(absl::string_view token);

// What one side of a parallel corpus shows of its language: how each word behaves in translation,
// how words are spelt, and in what order they come. Immutable, thread-safe and cheap to copy.
class LanguageProfile {
 public:
  // `links` lead from `own` to `other`.
  static absl::StatusOr<LanguageProfile> Learn(const Corpus& own, const Corpus& other,
                                               const CorpusLinks& links,
                                               const WordPolarities& polarities, int threads);
  static absl::StatusOr<LanguageProfile> Load(const PartReader& part, const Vocabulary& words);
  void Save(const PartWriter& part) const;

  const Vocabulary& words() const { return words_; }

  // For a word of the vocabulary. kUnknownWord has no negativity and is never unlinked.
  const WordFacts& operator[](WordId word) const { return facts_[word]; }

  // That of words[at], which has none in an idiom.
  Polarity PolarityAt(WordSpan words, size_t at) const {
    const Polarity& own = facts_[words[at]];
    return own.concord >= kWeakNegation && idioms_.Holds(words, at) ? Polarity() : own;
  }

  // For any token. An unknown one gets the facts of the rare words that look like it.
  WordFacts Facts(WordId word, absl::string_view token) const;

  // The natural log probability of any token as a word of this language: its relative frequency,
  // smoothed by a model of spelling.
  float LogProbability(absl::string_view token) const;

  // For each word and then the sentence's end, how much likelier the words before make it, as a
  // natural log. The sum is below 0 for words in random order.
  std::vector<float> OrderScores(absl::Span<const WordFacts> sentence) const;

  float mean_characters() const { return totals_.characters / totals_.sentences; }

 private:
  struct Totals {
    float sentences = 0;
    float words = 0;
    float characters = 0;
    float singletons = 0;
  };

  float LogProbability(absl::string_view token, float count) const;

  Vocabulary words_;
  Array<WordFacts> facts_;
  Array<WordFacts> rare_facts_;  // By a word's shape.
  NegationIdioms idioms_;
  Totals totals_;
  std::optional<NgramModel> spelling_;  // Over the characters of a word.
  std::optional<NgramModel> order_;     // Over symbols: common words, and the endings of the rest.
  Array<float> symbol_log_probabilities_;
};

// The profiles of both sides of a corpus.
struct LanguageProfiles {
  // Languages are tags such as "fr" or "pt-BR".
  static absl::StatusOr<LanguageProfiles> Learn(const ParallelCorpus& corpus,
                                                const CorpusLinks& links,
                                                absl::string_view source_language,
                                                absl::string_view target_language, int threads);
  static absl::StatusOr<LanguageProfiles> Load(const PartReader& part,
                                               const Vocabulary& source_words,
                                               const Vocabulary& target_words);
  void Save(const PartWriter& part) const;

  LanguageProfile source;
  LanguageProfile target;
};

}  // namespace weft

#endif  // WEFT_CHECK_LANGUAGE_PROFILE_H_
