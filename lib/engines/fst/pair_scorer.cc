#include "engines/fst/pair_scorer.h"

#include <utility>
#include <vector>

#include "base/status.h"
#include "bilanguage/bilanguage.h"
#include "decode/lattice/lm_automaton.h"
#include "decode/shared_ngrams.h"

namespace weft {
namespace {

class PairScorer final : public Scorer {
 public:
  PairScorer(std::shared_ptr<const Bilanguage> bilanguage, std::shared_ptr<const NgramModel> ngrams,
             PairAligner align)
      : bilanguage_(std::move(bilanguage)), ngrams_(std::move(ngrams)), align_(std::move(align)) {}

  std::vector<FeatureInfo> Features() const override {
    return {{"PairNgram", "Log probability of the source:target word pairs, in target order"}};
  }

  absl::StatusOr<std::vector<FeatureColumn>> Score(const HypothesisList& list,
                                                   absl::Span<const int> wanted,
                                                   const StopToken& stop) const override {
    SharedNgrams shared(ngrams_->order(), list.size());
    std::vector<uint64_t> symbols;
    std::vector<PairId> stretches;
    std::vector<uint32_t> ends;
    for (size_t i = 0; i < list.size(); ++i) {
      WEFT_RETURN_IF_ERROR(stop.Check());
      const Labelling& labelling = list.LabellingOf(i, *bilanguage_, align_);
      symbols.resize(labelling.order.size() + 1);
      for (size_t j = 0; j < labelling.order.size(); ++j)
        symbols[j] = labelling.pairs[labelling.order[j]];
      symbols.back() = kEndSentence;
      for (const auto [begin, end] : shared.Add(symbols)) {
        stretches.insert(stretches.end(), symbols.begin() + begin, symbols.begin() + end);
        ends.push_back(stretches.size());
      }
    }
    std::vector<NgramScore> scores(stretches.size());
    ngrams_->ScoreBatch(ngrams_->BeginState(), stretches, ends, absl::MakeSpan(scores));
    FeatureColumn column;
    shared.AppendTotals([&](size_t i) { return -LmAutomaton::CostOf(scores[i].log10); },
                        column.values);
    return std::vector<FeatureColumn>(wanted.size(), column);
  }

 private:
  const std::shared_ptr<const Bilanguage> bilanguage_;
  const std::shared_ptr<const NgramModel> ngrams_;
  const PairAligner align_;
};

}  // namespace

std::shared_ptr<const Scorer> MakePairScorer(std::shared_ptr<const Bilanguage> bilanguage,
                                             std::shared_ptr<const NgramModel> ngrams,
                                             PairAligner align) {
  return std::make_shared<PairScorer>(std::move(bilanguage), std::move(ngrams), std::move(align));
}

}  // namespace weft
