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
  const Assembly& loaded = training.loaded;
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
                                                              options.team, training.checkpoints));
  model.Save(part);
  return absl::OkStatus();
}

absl::Status LoadCrfPart(const PartReader& part, Assembly& assembly) {
  if (assembly.source_classes == nullptr) return part.Damaged("classes");
  if (assembly.aligner == nullptr) return part.Damaged("aligner");
  WEFT_ASSIGN_OR_RETURN(CrfModel model,
                        CrfModel::Load(part, *assembly.source_classes, *assembly.target_classes));
  const auto word_lm = std::dynamic_pointer_cast<const WordLm>(assembly.FindLm("word"));
  const auto class_lm = std::dynamic_pointer_cast<const ClassLm>(assembly.FindLm("fullibm"));
  if (word_lm == nullptr || class_lm == nullptr) return part.Damaged("lm");
  assembly.crf = std::make_shared<const CrfModel>(std::move(model));
  assembly.engines["crf"] = {
      MakeCrfEngine(assembly.crf, assembly.target_words, class_lm->transitions(), *word_lm),
      {/*rounds=*/3, /*nbest=*/50, /*max_source_words=*/8'000}};
  assembly.scorers.push_back(MakeCrfScorer(assembly.crf, AsPairAligner(*assembly.aligner)));
  return absl::OkStatus();
}

}  // namespace

std::vector<Component> CrfComponents() {
  return {{"crf",
           "Conditional random fields",
           {"classes", "aligner", "lm"},
           TrainCrfPart,
           LoadCrfPart,
           Ranked::kAll}};
}

}  // namespace weft
