#ifndef WEFT_ENGINES_COMBINED_LESSONS_SENTENCE_LESSONS_H_
#define WEFT_ENGINES_COMBINED_LESSONS_SENTENCE_LESSONS_H_

#include <array>
#include <vector>

#include "absl/functional/function_ref.h"
#include "decode/sentence.h"
#include "engines/combined/features.h"
#include "engines/combined/lessons/lessons.h"
#include "engines/combined/search_models.h"

namespace weft {

struct TranslationOption;

// What the lessons say of one sentence: the phrase pairs that they offer, and their features.
//
// Two things keep corrections from spoiling other text. They count for less in a sentence that is
// unlike them. And while they are few, they teach only the words that carry meaning: one "die" for
// "the" says nothing of the next.
class SentenceLessons {
 public:
  using OptionFeatures = std::array<float, kOptionFeatures>;

  // `models` has lessons, and must outlive this.
  SentenceLessons(const SearchModels& models, const Sentence& source, const FeatureVector& weights);

  const JointWords& target_words() const { return lessons_.target; }
  const TaughtNgrams& ngrams() const { return lessons_.ngrams; }

  // The joint id of any target word.
  WordId JointTarget(WordId id, absl::string_view spelling) const;

  // Gives `take` the taught pairs of the words [begin, end). Their targets have joint ids.
  void FindPairs(int begin, int end, absl::FunctionRef<void(const PhrasePair&)> take) const;

  // Sets the features of an option that is the pair `taught`. If the phrase table has it too, it is
  // `in_table`, and the option's own pair is the table's.
  void DescribePair(const TranslationOption& option, const PhrasePair& taught, bool in_table,
                    OptionFeatures& features) const;

  // Sets the features that any option has, by how it translates the words that were taught.
  void DescribeWords(const TranslationOption& option, OptionFeatures& features) const;

  // Adds the features of the n-grams that end in these words. `state` moves on.
  void CountNgrams(WordSpan words, TaughtNgrams::State& state, FeatureVector& features) const;
  // The same, weighted.
  float ScoreNgrams(WordSpan words, TaughtNgrams::State& state) const;

 private:
  // A translation that the corrections give a word of the sentence.
  struct Choice {
    WordId target;  // A joint id, or kUnknownWord for no word.
    absl::string_view spelling;
    float gain;  // The log of how much likelier they make it.
  };
  struct Word {
    std::vector<Choice> choices;  // The commonest first.
    float other_gain = 0;         // That of any other translation. It is negative.
    float content = 0;            // From 0 for an article or a mark, to 1 for a noun.
    float say = 0;                // How much the corrections count for this word.
    float insistence = 0;         // How much the first choice is a term that the corpus resists.
  };

  Word LookUp(const WordAligner& aligner, WordId taught, WordId known) const;
  bool HasFormOf(const Choice& choice, WordSpan target) const;

  const Lessons& lessons_;
  std::vector<WordId> ids_;  // Joint, or kUnknownWord for a word that no correction has.
  std::vector<PairId> first_pairs_;
  std::vector<Word> words_;
  float say_ = 0;  // How much the corrections count in this sentence.
  TaughtNgrams::Values ngram_weights_ = {};
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_LESSONS_SENTENCE_LESSONS_H_
