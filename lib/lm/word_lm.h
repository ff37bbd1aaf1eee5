#ifndef WEFT_LM_WORD_LM_H_
#define WEFT_LM_WORD_LM_H_

#include <utility>
#include <vector>

#include "lm/language_model.h"
#include "lm/ngram_model.h"

namespace weft {

// An n-gram model over words.
class WordLm final : public LanguageModel {
 public:
  // `ngrams` is over the ids of `words`.
  WordLm(Vocabulary words, NgramModel ngrams)
      : words_(std::move(words)), ngrams_(std::move(ngrams)) {}

  static absl::StatusOr<WordLm> Estimate(const Corpus& text, const NgramOptions& options,
                                         int threads);
  static absl::StatusOr<WordLm> LoadTables(const PartReader& part);

  const NgramModel& ngrams() const { return ngrams_; }

  LmForm form() const override { return LmForm::kWord; }
  int order() const override { return ngrams_.order(); }
  const Vocabulary& words() const override { return words_; }
  const ClassLm* class_lm() const override { return nullptr; }
  std::vector<WordScore> ScoreBatch(const LmBatch& batch) const override;
  std::vector<float> Distribution(const LmBatch& context) const override;

 private:
  void SaveTables(const PartWriter& part) const override;

  Vocabulary words_;
  NgramModel ngrams_;
};

}  // namespace weft

#endif  // WEFT_LM_WORD_LM_H_
