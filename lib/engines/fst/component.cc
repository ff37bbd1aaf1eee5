#include "engines/fst/component.h"

#include <memory>
#include <optional>
#include <utility>

#include "absl/functional/bind_front.h"
#include "align/word_aligner.h"
#include "bilanguage/bilanguage.h"
#include "engines/common/aligner_scorer.h"
#include "engines/common/bilanguage_component.h"
#include "engines/common/engine_entry.h"
#include "engines/common/lm_loading.h"
#include "engines/common/loaded_parts.h"
#include "engines/fst/fst_engine.h"
#include "engines/fst/fst_model.h"
#include "engines/fst/pair_scorer.h"
#include "engines/fst/reordering_choice.h"
#include "lm/word_lm.h"

namespace weft {
namespace {

absl::Status TrainPairNgrams(const Training& training, const PartWriter& part) {
  const auto& bilanguage = training.loaded.Get<Bilanguage>();
  const Sentences pairs = bilanguage.PairSentences(training.corpus, training.links,
                                                   PairOrder::kTarget, training.comm.threads());
  NgramOptions options;
  if (training.Prunes()) {
    options.prune = {0, 0, 1};
    options.layout = NgramLayout::kQuantized;
  }
  WEFT_ASSIGN_OR_RETURN(
      const NgramModel ngrams,
      NgramModel::Estimate(pairs, bilanguage.pair_count(), options, training.comm.threads()));
  ngrams.Save(part);
  return absl::OkStatus();
}

absl::Status LoadPairNgrams(const PartReader& part, LoadedParts& loaded) {
  const auto bilanguage = loaded.Find<Bilanguage>();
  const auto aligner = loaded.Find<WordAligner>();
  if (bilanguage == nullptr || aligner == nullptr) return part.Damaged("bilanguage");
  WEFT_ASSIGN_OR_RETURN(NgramModel model, NgramModel::Load(part));
  const auto ngrams = std::make_shared<const NgramModel>(std::move(model));
  loaded.Add(PairNgrams{ngrams});
  loaded.Add<Scorer>(MakePairScorer(bilanguage, ngrams, AsPairAligner(*aligner)));
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<const Engine>> MakeFstEngine(FstModel model,
                                                            const LoadedParts& loaded) {
  const auto lm = FindLm<WordLm>(loaded, "word");
  if (lm == nullptr) return absl::FailedPreconditionError("the fst engine needs a word LM");
  return std::make_shared<const FstEngine>(
      std::move(model), loaded.source_words, loaded.target_words, *lm,
      [text = loaded.text](absl::string_view word) { return text.Tokenize(Side::kSource, word); });
}

absl::Status TrainFst(const FstOptions& options, const Training& training, const PartWriter& part) {
  const int threads = training.comm.threads();
  WEFT_ASSIGN_OR_RETURN(
      FstModel model,
      FstModel::Train(training.loaded.Get<Bilanguage>(), &training.loaded.Get<WordAligner>(),
                      training.corpus, training.links, options, threads));
  std::optional<Reordering> reordering;
  for (const Reordering kind : {Reordering::kNone, Reordering::kOutput, Reordering::kSource}) {
    if (options.reordering == ReorderingName(kind)) reordering = kind;
  }
  WEFT_ASSIGN_OR_RETURN(const auto engine, MakeFstEngine(model, training.loaded));
  WEFT_ASSIGN_OR_RETURN(
      model.setting, ChooseReordering(*engine, training.dev_source, training.dev_target, reordering,
                                      options.window, threads));
  model.Save(part);
  return absl::OkStatus();
}

absl::Status LoadFst(const PartReader& part, LoadedParts& loaded) {
  const auto bilanguage = loaded.Find<Bilanguage>();
  if (bilanguage == nullptr) return part.Damaged("bilanguage");
  WEFT_ASSIGN_OR_RETURN(FstModel model, FstModel::Load(part, *bilanguage));
  WEFT_ASSIGN_OR_RETURN(const auto engine, MakeFstEngine(std::move(model), loaded));
  loaded.Add(EngineEntry("fst", engine, /*rank=*/2,
                         {/*rounds=*/4, /*nbest=*/50, /*max_source_words=*/10'000}));
  return absl::OkStatus();
}

}  // namespace

std::vector<PartLoader> FstComponent::Loaders() {
  return {{"pair-ngrams", LoadPairNgrams}, {"fst", LoadFst}};
}

std::vector<Stage> FstComponent::Stages() const {
  // The fst engine's own n-grams are in its part; it needs pair-ngrams for the feature to score by.
  return {{"pair-ngrams",
           "Estimating the n-grams of word pairs",
           {"aligner", "bilanguage"},
           TrainPairNgrams},
          {"fst",
           "Building the transducers",
           {"aligner", "bilanguage", "lm", "pair-ngrams"},
           absl::bind_front(TrainFst, options),
           RunsOn::kRoot,
           /*is_engine=*/true}};
}

}  // namespace weft
