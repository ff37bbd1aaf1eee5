#include "engines/fst/component.h"

#include <memory>
#include <optional>
#include <utility>

#include "absl/functional/bind_front.h"
#include "align/word_aligner.h"
#include "bilanguage/bilanguage.h"
#include "decode/lattice/coverage.h"
#include "engines/common/aligner_scorer.h"
#include "engines/common/loaded_parts.h"
#include "engines/fst/fst_engine.h"
#include "engines/fst/fst_model.h"
#include "engines/fst/pair_scorer.h"
#include "engines/fst/reordering_choice.h"
#include "lm/ngram_state.h"
#include "lm/word_lm.h"

namespace weft {
namespace {

absl::Status TrainPairNgrams(const Training& training, const PartWriter& part) {
  const Bilanguage& bilanguage = *training.loaded.bilanguage;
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
  if (loaded.bilanguage == nullptr || loaded.aligner == nullptr) {
    return part.Damaged("bilanguage");
  }
  WEFT_ASSIGN_OR_RETURN(NgramModel ngrams, NgramModel::Load(part));
  loaded.pair_ngrams = std::make_shared<const NgramModel>(std::move(ngrams));
  loaded.scorers.push_back(
      MakePairScorer(loaded.bilanguage, loaded.pair_ngrams, AsPairAligner(*loaded.aligner)));
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<const Engine>> MakeFstEngine(FstModel model,
                                                            const LoadedParts& loaded) {
  const auto lm = std::dynamic_pointer_cast<const WordLm>(loaded.FindLm("word"));
  if (lm == nullptr) return absl::FailedPreconditionError("the fst engine needs a word LM");
  return std::make_shared<const FstEngine>(
      std::move(model), loaded.source_words, loaded.target_words, *lm,
      [text = loaded.text](absl::string_view word) { return text.Tokenize(Side::kSource, word); });
}

absl::Status TrainFst(const FstOptions& options, const Training& training, const PartWriter& part) {
  const int threads = training.comm.threads();
  WEFT_ASSIGN_OR_RETURN(FstModel model,
                        FstModel::Train(*training.loaded.bilanguage, training.loaded.aligner.get(),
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
  if (loaded.bilanguage == nullptr) return part.Damaged("bilanguage");
  WEFT_ASSIGN_OR_RETURN(FstModel model, FstModel::Load(part, *loaded.bilanguage));
  WEFT_ASSIGN_OR_RETURN(auto engine, MakeFstEngine(std::move(model), loaded));
  loaded.engines["fst"] = {
      std::move(engine), {/*rounds=*/4, /*nbest=*/50, /*max_source_words=*/10'000}, /*rank=*/2};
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

void FstComponent::AddFlags(Command build) {
  const std::string group = "The fst engine";
  build.Add("--fst-order", &options.order, "Order of the n-gram over word pairs")
      .Range(1, kMaxNgramOrder)
      .Group(group);
  build.Add("--fst-choices", &options.choices, "Translations kept per source word")
      .Range(1, PairTable::kMostChoices)
      .Group(group);
  build
      .Add("--fst-reordering", &options.reordering,
           "Default reordering, which the weights are tuned for; auto chooses on the dev set")
      .OneOf({"auto", "none", "output", "source"})
      .Group(group);
  build
      .Add("--fst-window", &options.window,
           "How far a word may move (default: chosen on the dev set)")
      .Range(0, WindowCoverage::kMaxWindow)
      .Group(group);
}

}  // namespace weft
