#include <memory>
#include <utility>

#include "align/word_aligner.h"
#include "engines/common/aligner_scorer.h"
#include "engines/crf/crf_engine.h"
#include "engines/crf/crf_model.h"
#include "engines/crf/crf_scorer.h"
#include "lm/class_lm.h"
#include "lm/word_lm.h"
#include "model/components/components.h"

namespace weft {
namespace {

absl::Status TrainCrfPart(const Training& training, const PartWriter& part) {
  const LoadedParts& loaded = training.loaded;
  Sentences source;
  Sentences target;
  std::vector<Links> links;
  for (size_t i = 0; i < training.dev_source.size(); ++i) {
    source.Add(training.dev_source[i].ids);
    target.Add(training.dev_target[i].ids);
    links.push_back(loaded.aligner->Align(source[i], target[i], training.dev_source[i].tokens,
                                          training.dev_target[i].tokens));
  }
  const CrfCorpus corpus{
      training.corpus, training.links, *loaded.source_classes, *loaded.target_classes, source,
      target,          links};
  const BuildOptions& options = training.options;
  WEFT_ASSIGN_OR_RETURN(const CrfModel model, CrfModel::Train(corpus, options.crf, options.seed,
                                                              options.comm, training.checkpoints));
  model.Save(part);
  return absl::OkStatus();
}

absl::Status LoadCrfPart(const PartReader& part, LoadedParts& loaded) {
  if (loaded.source_classes == nullptr) return part.Damaged("classes");
  if (loaded.aligner == nullptr) return part.Damaged("aligner");
  WEFT_ASSIGN_OR_RETURN(CrfModel model,
                        CrfModel::Load(part, *loaded.source_classes, *loaded.target_classes));
  const auto word_lm = std::dynamic_pointer_cast<const WordLm>(loaded.FindLm("word"));
  const auto class_lm = std::dynamic_pointer_cast<const ClassLm>(loaded.FindLm("fullibm"));
  if (word_lm == nullptr || class_lm == nullptr) return part.Damaged("lm");
  loaded.crf = std::make_shared<const CrfModel>(std::move(model));
  loaded.engines["crf"] = {
      MakeCrfEngine(loaded.crf, loaded.target_words, class_lm->transitions(), *word_lm),
      {/*rounds=*/3, /*nbest=*/50, /*max_source_words=*/8'000}};
  loaded.scorers.push_back(MakeCrfScorer(loaded.crf, AsPairAligner(*loaded.aligner)));
  return absl::OkStatus();
}

}  // namespace

std::vector<Component> CrfComponents() {
  return {{"crf",
           "Conditional random fields",
           {"classes", "aligner", "lm"},
           TrainCrfPart,
           LoadCrfPart,
           RunsOn::kAllRanks}};
}

}  // namespace weft
