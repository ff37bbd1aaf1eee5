#ifndef WEFT_LM_CLASS_LM_H_
#define WEFT_LM_CLASS_LM_H_

#include <vector>

#include "classes/class_map.h"
#include "lm/emissions.h"
#include "lm/language_model.h"
#include "lm/ngram_model.h"

namespace weft {

struct ClassLmOptions {
  LmForm form = LmForm::kFullibm;  // Or kStream or kClass.
  NgramOptions ngrams = {5, Smoothing::kWittenBell, {}, NgramLayout::kFast};
  // An unknown word takes ClassMap::GuessClass(), and not only ClassMap::SuffixClass().
  bool guess_classes = false;
};

// The class forms of Bisazza and Monz (2014). Stream is the probability of the word's class after
// the classes before it. Class multiplies that by the word's share of its class, and fullibm by its
// share after those classes. Cheap to copy.
class ClassLm final : public LanguageModel {
 public:
  // `classes` is over the vocabulary of `text`. Fullibm has no compact layout.
  static absl::StatusOr<ClassLm> Estimate(const Corpus& text, const ClassMap& classes,
                                          const ClassLmOptions& options, int threads);
  static absl::StatusOr<ClassLm> LoadTables(const PartReader& part, LmForm form);

  // The same tables as this form or a simpler one: kStream or kClass.
  ClassLm InSimplerForm(LmForm form) const;

  const ClassMap& classes() const { return classes_; }

  // Over the ids of classes(). Its states are this model's too.
  const NgramModel& transitions() const { return transitions_; }

  // `spelling` matters only for kUnknownWord, and may be empty.
  ClassId ClassOf(WordId word, absl::string_view spelling) const {
    return word != kUnknownWord || spelling.empty() ? classes_.ClassOf(word) : Guess(spelling);
  }

  // `word` is in words(), and `word_class` is its ClassOf().
  NgramScore Score(NgramState state, WordId word, ClassId word_class) const {
    NgramScore score = transitions_.Score(state, word_class);
    score.log10 += Emission(score.ngram, word, word_class);
    return score;
  }

  // What Score() adds to the transition whose NgramScore::ngram is `ngram`.
  float Emission(uint32_t ngram, WordId word, ClassId word_class) const {
    if (form_ == LmForm::kStream) return 0;
    if (word == kUnknownWord) return emissions_.Unseen(word_class);
    return form_ == LmForm::kClass ? emissions_.InClass(word) : emissions_.InContext(ngram, word);
  }

  const Emissions& emissions() const { return emissions_; }

  LmForm form() const override { return form_; }
  int order() const override { return transitions_.order(); }
  const Vocabulary& words() const override { return words_; }
  const ClassLm* class_lm() const override { return this; }
  std::vector<WordScore> ScoreBatch(const LmBatch& batch) const override;
  std::vector<float> Distribution(const LmBatch& context) const override;

  // The state after one sequence.
  NgramState StateAfter(const LmBatch& context) const;

 private:
  ClassLm(LmForm form, bool guess_classes, Vocabulary words, ClassMap classes,
          NgramModel transitions, Emissions emissions);
  void SaveTables(const PartWriter& part) const override;
  ClassId Guess(absl::string_view spelling) const;

  LmForm form_;
  bool guess_classes_;
  Vocabulary words_;
  ClassMap classes_;
  NgramModel transitions_;
  Emissions emissions_;
};

}  // namespace weft

#endif  // WEFT_LM_CLASS_LM_H_
