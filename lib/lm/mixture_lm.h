#ifndef WEFT_LM_MIXTURE_LM_H_
#define WEFT_LM_MIXTURE_LM_H_

#include <memory>
#include <vector>

#include "base/storage/array.h"
#include "lm/language_model.h"

namespace weft {

// A linear interpolation of LMs, over the union of their vocabularies. An LM shares its <unk>
// probability evenly between <unk> and the union's words that it lacks, so the sum stays 1.
class MixtureLm final : public LanguageModel {
 public:
  using Parts = std::vector<std::shared_ptr<const LanguageModel>>;

  // With equal weights. Fails for a stream LM, which gives no probability to words.
  static absl::StatusOr<MixtureLm> Create(Parts parts);
  static absl::StatusOr<MixtureLm> LoadTables(const PartReader& part);

  // A weight for each LM; or such a row for each class of class_lm(), of which the previous word's
  // is used. Each row is scaled to sum to 1.
  absl::Status SetWeights(absl::Span<const double> weights);

  // Sets the weights that make `dev` likeliest, by EM, leaving out its OOVs. A class's weights are
  // drawn towards the overall ones as much as cross-validation finds best.
  absl::Status Fit(const Corpus& dev, bool per_class);

  const Parts& parts() const { return parts_; }
  const std::vector<double>& weights() const { return weights_; }

  // For a decoder that scores the LMs itself: the mixed log10 of a word, from each LM's own.
  // `previous` is the class of the word before. An LM that lacks the word is `unknown`.
  struct PartScore {
    float log10;
    bool unknown;
  };
  float Mix(absl::Span<const PartScore> scores, uint32_t previous) const;

  LmForm form() const override { return LmForm::kMixture; }
  int order() const override;
  const Vocabulary& words() const override { return words_; }
  const ClassLm* class_lm() const override;  // The first that any of the LMs has.
  std::vector<WordScore> ScoreBatch(const LmBatch& batch) const override;
  std::vector<float> Distribution(const LmBatch& context) const override;

 private:
  // How one LM sees the union.
  struct View {
    Array<WordId> ids;  // Empty if they are the same.
    float unknown_share = 0;
  };

  MixtureLm() = default;
  void SaveTables(const PartWriter& part) const override;
  std::vector<WordScore> ScorePart(size_t part, const LmBatch& batch) const;
  LmBatch BatchFor(size_t part, const LmBatch& batch) const;

  // The class of the word before each word, and the last word's too.
  std::vector<uint32_t> PreviousClasses(const LmBatch& batch) const;

  Parts parts_;
  Vocabulary words_;
  std::vector<View> views_;
  Array<uint32_t> classes_;  // By word; empty without class_lm().
  std::vector<double> weights_;
};

}  // namespace weft

#endif  // WEFT_LM_MIXTURE_LM_H_
