#ifndef WEFT_ENGINES_COMBINED_SEARCH_LMS_H_
#define WEFT_ENGINES_COMBINED_SEARCH_LMS_H_

#include <array>
#include <bitset>
#include <cmath>
#include <memory>
#include <vector>

#include "absl/types/span.h"
#include "bilanguage/bilanguage.h"
#include "engines/combined/phrase/phrase_pair.h"
#include "lm/class_lm.h"
#include "lm/mixture_lm.h"
#include "lm/word_lm.h"

namespace weft {

using LmStates = std::array<NgramState, kSearchLms>;

// A target word as the LMs know it. Their vocabularies need not be the translation model's.
struct LmWord {
  WordId in_word_lm = kUnknownWord;
  WordId in_class_lm = kUnknownWord;
  ClassId word_class = kUnknownClass;
};

// What one phrase adds to the LMs' histories.
struct LmText {
  absl::Span<const LmWord> words;
  absl::Span<const PairId> pairs;
};

// The target LMs that the search weighs, by LmForm.
using LmChoice = std::bitset<5>;
inline constexpr LmChoice kUsualLms =
    1U << static_cast<int>(LmForm::kWord) | 1U << static_cast<int>(LmForm::kFullibm);

// The other LMs that the search can weigh. They use the states of the word and fullibm LMs.
inline constexpr std::array<LmForm, 3> kFurtherLms = {LmForm::kStream, LmForm::kClass,
                                                      LmForm::kMixture};
using FurtherScores = std::array<float, kFurtherLms.size()>;

// Immutable and thread-safe.
class SearchLms {
 public:
  // `mixture` mixes the word LM and the forms of the class LM. It is null if it is not chosen.
  SearchLms(std::shared_ptr<const WordLm> word_lm, std::shared_ptr<const ClassLm> class_lm,
            std::shared_ptr<const NgramModel> pair_lm, std::shared_ptr<const MixtureLm> mixture,
            LmChoice choice, const Vocabulary& target_words);

  LmChoice choice() const { return choice_; }
  bool has_further() const { return (choice_ & ~kUsualLms).any(); }

  // Whether any LM that is chosen reads this state.
  bool Follows(SearchLm lm) const;

  absl::Span<const LmWord> words() const { return words_; }
  const LmWord& Word(WordId target_word) const { return words_[target_word]; }
  LmWord Word(absl::string_view spelling) const;
  size_t class_count() const { return class_lm_->classes().size(); }

  LmStates BeginStates() const;
  static LmText EndOfSentence();

  // The natural log probability of `text` after `state`, which moves on.
  float Score(SearchLm lm, const LmText& text, NgramState& state) const {
    float log10 = 0;
    const auto take = [&](const NgramScore& score) {
      log10 += score.log10;
      state = score.next;
    };
    if (lm == kWordLm) {
      for (const LmWord& word : text.words) take(word_lm_->ngrams().Score(state, word.in_word_lm));
    } else if (lm == kClassLm) {
      for (const LmWord& word : text.words) {
        take(class_lm_->Score(state, word.in_class_lm, word.word_class));
      }
    } else {
      for (const PairId pair : text.pairs) take(pair_lm_->Score(state, pair));
    }
    return log10 * static_cast<float>(M_LN10);
  }

  // Score() for many texts at once, a word of each at a time, so that their waits for memory
  // overlap.
  struct Query {
    const LmText* text;
    NgramState* state;
    float score = 0;
  };
  void ScoreAll(SearchLm lm, absl::Span<Query> queries) const;

  // The natural log probabilities of `text` under kFurtherLms, after a word of class `previous`.
  FurtherScores ScoreFurther(const LmText& text, LmStates states, ClassId previous) const;

  // Score() with no history.
  float Estimate(SearchLm lm, const LmText& text) const {
    NgramState state = kEmptyState;
    return Score(lm, text, state);
  }

 private:
  std::shared_ptr<const WordLm> word_lm_;
  std::shared_ptr<const ClassLm> class_lm_;
  std::shared_ptr<const NgramModel> pair_lm_;
  std::shared_ptr<const MixtureLm> mixture_;
  LmChoice choice_;
  std::vector<LmWord> words_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_SEARCH_LMS_H_
