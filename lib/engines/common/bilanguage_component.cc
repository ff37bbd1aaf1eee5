#include "engines/common/bilanguage_component.h"

#include "bilanguage/bilanguage.h"
#include "engines/common/loaded_parts.h"

namespace weft {
namespace {

absl::Status TrainBilanguage(const Training& training, const PartWriter& part) {
  Bilanguage::Train(training.corpus, training.links, training.comm.threads()).Save(part);
  return absl::OkStatus();
}

absl::Status LoadBilanguage(const PartReader& part, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(Bilanguage bilanguage, Bilanguage::Load(part, loaded.source_words.size(),
                                                                loaded.target_words.size()));
  loaded.Add(std::move(bilanguage));
  return absl::OkStatus();
}

}  // namespace

std::vector<PartLoader> BilanguageComponent::Loaders() { return {{"bilanguage", LoadBilanguage}}; }

std::vector<Stage> BilanguageComponent::Stages() const {
  return {{"bilanguage", "Labelling the source words", {"aligner"}, TrainBilanguage}};
}

}  // namespace weft
