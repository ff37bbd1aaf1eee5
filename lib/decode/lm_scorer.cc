#include "decode/lm_scorer.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace weft {
namespace {

class LmScorer final : public Scorer {
 public:
  LmScorer(FeatureInfo feature, std::shared_ptr<const LanguageModel> lm,
           const Vocabulary& target_words)
      : feature_(std::move(feature)), lm_(std::move(lm)) {
    const size_t both = std::min(target_words.size(), lm_->words().size());
    while (same_ids_ < both && target_words.Word(same_ids_) == lm_->words().Word(same_ids_))
      ++same_ids_;
  }

  std::vector<FeatureInfo> Features() const override { return {feature_}; }

  absl::StatusOr<std::vector<FeatureColumn>> Score(const HypothesisList& list,
                                                   absl::Span<const int> wanted,
                                                   const StopToken& stop) const override {
    constexpr size_t kGroup = 256;
    FeatureColumn column;
    for (size_t first = 0; first < list.size() && !wanted.empty(); first += kGroup) {
      WEFT_RETURN_IF_ERROR(stop.Check());
      AppendTotals(absl::MakeSpan(list.begin(), list.end()).subspan(first, kGroup), column.values);
    }
    return std::vector<FeatureColumn>(wanted.size(), column);
  }

 private:
  void AppendTotals(absl::Span<const Hypothesis> hypotheses, std::vector<double>& totals) const {
    LmBatch batch;
    for (const Hypothesis& hypothesis : hypotheses) {
      const Sentence& target = hypothesis.target;
      for (size_t i = 0; i < target.size(); ++i) {
        const WordId id = target.ids[i];
        const bool same = id != kUnknownWord && id < same_ids_;
        batch.Add(same ? id : lm_->words().Find(target.tokens[i]), target.tokens[i]);
      }
      batch.Add(kEndSentence);
      batch.EndSequence();
    }
    const std::vector<WordScore> scores = lm_->ScoreBatch(batch);
    size_t i = 0;
    for (const uint32_t end : batch.ends) {
      double total = 0;
      for (; i < end; ++i) total += scores[i].log10;
      totals.push_back(total * M_LN10);
    }
  }

  FeatureInfo feature_;
  std::shared_ptr<const LanguageModel> lm_;
  WordId same_ids_ = 0;  // The ids below it mean the same to the LM as to the model.
};

}  // namespace

std::shared_ptr<const Scorer> MakeLmScorer(FeatureInfo feature,
                                           std::shared_ptr<const LanguageModel> lm,
                                           const Vocabulary& target_words) {
  return std::make_shared<LmScorer>(std::move(feature), std::move(lm), target_words);
}

}  // namespace weft
