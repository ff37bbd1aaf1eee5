#include "decode/lm_scorer.h"

#include <cmath>
#include <utility>

namespace weft {
namespace {

class LmScorer final : public Scorer {
 public:
  LmScorer(FeatureInfo feature, std::shared_ptr<const LanguageModel> lm)
      : feature_(std::move(feature)), lm_(std::move(lm)) {}

  std::vector<FeatureInfo> Features() const override { return {feature_}; }

  absl::StatusOr<std::vector<FeatureColumn>> Score(const Sentence& /*source*/,
                                                   absl::Span<const Hypothesis> hypotheses,
                                                   absl::Span<const int> wanted,
                                                   const StopToken& stop) const override {
    constexpr size_t kGroup = 256;
    FeatureColumn column;
    for (size_t first = 0; first < hypotheses.size() && !wanted.empty(); first += kGroup) {
      WEFT_RETURN_IF_ERROR(stop.Check());
      AppendTotals(hypotheses.subspan(first, kGroup), column.values);
    }
    return std::vector<FeatureColumn>(wanted.size(), column);
  }

 private:
  void AppendTotals(absl::Span<const Hypothesis> hypotheses, std::vector<double>& totals) const {
    LmBatch batch;
    for (const Hypothesis& hypothesis : hypotheses) {
      for (const std::string& token : hypothesis.target.tokens) {
        batch.Add(lm_->words().Find(token), token);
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
};

}  // namespace

std::shared_ptr<const Scorer> MakeLmScorer(FeatureInfo feature,
                                           std::shared_ptr<const LanguageModel> lm) {
  return std::make_shared<LmScorer>(std::move(feature), std::move(lm));
}

}  // namespace weft
