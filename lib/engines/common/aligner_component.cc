#include "engines/common/aligner_component.h"

#include "align/training.h"
#include "engines/common/aligner_scorer.h"
#include "engines/common/loaded_parts.h"

namespace weft {
namespace {

absl::Status TrainAlignerPart(const Training& training, const PartWriter& part) {
  WEFT_ASSIGN_OR_RETURN(const AlignedCorpus aligned,
                        TrainAligner(training.corpus, {}, training.comm, training.checkpoints));
  aligned.aligner.Save(part.Scope("model"));
  (training.links.empty() ? aligned.links : training.links).Save(part);
  return absl::OkStatus();
}

absl::Status LoadAlignerPart(const PartReader& part, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(const WordAligner aligner, WordAligner::Load(part.Scope("model")));
  loaded.Add(aligner);
  loaded.Add(PackedLinks{part});
  loaded.Add<Scorer>(MakeLexicalScorer(aligner));
  return absl::OkStatus();
}

}  // namespace

std::vector<PartLoader> AlignerComponent::Loaders() { return {{"aligner", LoadAlignerPart}}; }

std::vector<Stage> AlignerComponent::Stages() const {
  return {{"aligner", "Word alignment", {}, TrainAlignerPart, RunsOn::kAllRanks}};
}

}  // namespace weft
