#include "decode/lm_scorer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/hash.h"
#include "decode/shared_ngrams.h"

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
  bool HasSameId(WordId id) const { return id != kUnknownWord && id < same_ids_; }

  void AppendTotals(absl::Span<const Hypothesis> hypotheses, std::vector<double>& totals) const {
    SharedNgrams ngrams(lm_->order(), hypotheses.size());
    LmBatch batch;
    std::vector<uint64_t> symbols;
    for (const Hypothesis& hypothesis : hypotheses) {
      const Sentence& target = hypothesis.target;
      symbols.resize(target.size() + 1);
      for (size_t i = 0; i < target.size(); ++i)
        symbols[i] = HasSameId(target.ids[i]) ? target.ids[i] : HashBytes(target.tokens[i]);
      symbols.back() = kEndSentence;
      for (const auto [begin, end] : ngrams.Add(symbols)) {
        for (size_t i = begin; i < std::min<size_t>(end, target.size()); ++i) {
          const WordId id = target.ids[i];
          batch.Add(HasSameId(id) ? id : lm_->words().Find(target.tokens[i]), target.tokens[i]);
        }
        if (end > target.size()) batch.Add(kEndSentence);
        batch.EndSequence();
      }
    }
    const std::vector<WordScore> scores = lm_->ScoreBatch(batch);
    const size_t first = totals.size();
    ngrams.AppendTotals([&](size_t i) { return scores[i].log10; }, totals);
    for (size_t i = first; i < totals.size(); ++i) totals[i] *= M_LN10;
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
