#include "engines/fst/fst_model.h"

#include <utility>

#include "lm/ngram_model.h"

namespace weft {

absl::StatusOr<FstModel> FstModel::Train(const Bilanguage& bilanguage, const WordAligner* aligner,
                                         const ParallelCorpus& corpus, const CorpusLinks& links,
                                         const FstOptions& training, int threads) {
  const PairTable table = PairTable::Build(bilanguage, aligner, training.choices);
  const auto train = [&](PairOrder order) -> absl::StatusOr<PairTransducer> {
    NgramOptions options;
    options.order = training.order;
    WEFT_ASSIGN_OR_RETURN(
        const NgramModel ngrams,
        NgramModel::Estimate(bilanguage.PairSentences(corpus, links, order, threads),
                             bilanguage.pair_count(), options, threads));
    return PairTransducer::Build(ngrams, table);
  };
  WEFT_ASSIGN_OR_RETURN(PairTransducer source_order, train(PairOrder::kSource));
  WEFT_ASSIGN_OR_RETURN(PairTransducer target_order, train(PairOrder::kTarget));
  return FstModel{table, std::move(source_order), std::move(target_order), {}};
}

absl::StatusOr<FstModel> FstModel::Load(const PartReader& part, const Bilanguage& bilanguage) {
  WEFT_ASSIGN_OR_RETURN(PairTable table, PairTable::Load(part.Scope("table"), bilanguage));
  WEFT_ASSIGN_OR_RETURN(PairTransducer source_order,
                        PairTransducer::Load(part.Scope("source-order"), table));
  WEFT_ASSIGN_OR_RETURN(PairTransducer target_order,
                        PairTransducer::Load(part.Scope("target-order"), table));
  WEFT_ASSIGN_OR_RETURN(const auto setting, part.GetValue<ReorderingSetting>("reordering"));
  if (setting.reordering < Reordering::kNone || setting.reordering > Reordering::kSource) {
    return part.Damaged("reordering");
  }
  return FstModel{std::move(table), std::move(source_order), std::move(target_order), setting};
}

void FstModel::Save(const PartWriter& part) const {
  table.Save(part.Scope("table"));
  source_order.Save(part.Scope("source-order"));
  target_order.Save(part.Scope("target-order"));
  part.PutValue("reordering", setting);
}

}  // namespace weft
