#include <memory>

#include "align/training.h"
#include "engines/common/aligner_scorer.h"
#include "model/components/components.h"

namespace weft {
namespace {

absl::Status TrainAlignerPart(const Training& training, const PartWriter& part) {
  WEFT_ASSIGN_OR_RETURN(
      const AlignedCorpus aligned,
      TrainAligner(training.corpus, {}, training.options.comm, training.checkpoints));
  aligned.aligner.Save(part.Scope("model"));
  (training.links.empty() ? aligned.links : training.links).Save(part);
  return absl::OkStatus();
}

absl::Status LoadAlignerPart(const PartReader& part, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(const WordAligner aligner, WordAligner::Load(part.Scope("model")));
  loaded.aligner = std::make_shared<const WordAligner>(aligner);
  WEFT_ASSIGN_OR_RETURN(loaded.corpus_links, CorpusLinks::Load(part));
  loaded.scorers.push_back(MakeLexicalScorer(aligner));
  return absl::OkStatus();
}

}  // namespace

std::vector<Component> AlignerComponents() {
  return {{"aligner", "Word alignment", {}, TrainAlignerPart, LoadAlignerPart, RunsOn::kAllRanks}};
}

}  // namespace weft
