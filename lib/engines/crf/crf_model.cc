#include "engines/crf/crf_model.h"

#include <utility>

namespace weft {
namespace {

absl::StatusOr<CrfTandem> LoadTandem(const PartReader& part, const ClassMap& classes) {
  WEFT_ASSIGN_OR_RETURN(HiddenCrf hidden, HiddenCrf::Load(part.Scope("hidden")));
  WEFT_ASSIGN_OR_RETURN(WordCrf words, WordCrf::Load(part.Scope("words"), classes));
  if (hidden.classes != classes.size()) return part.Damaged("hidden/classes");
  return CrfTandem{std::move(hidden), std::move(words)};
}

void SaveTandem(const CrfTandem& tandem, const PartWriter& part) {
  tandem.hidden.Save(part.Scope("hidden"));
  tandem.words.Save(part.Scope("words"));
}

}  // namespace

absl::StatusOr<CrfModel> CrfModel::Load(const PartReader& part, const ClassMap& source_classes,
                                        const ClassMap& target_classes) {
  CrfModel model;
  model.source_classes_ = source_classes;
  WEFT_ASSIGN_OR_RETURN(model.monotone_, LoadTandem(part.Scope("monotone"), target_classes));
  if (part.Has("reordered")) {
    WEFT_ASSIGN_OR_RETURN(model.reordered_, LoadTandem(part.Scope("reordered"), target_classes));
  }
  if (part.Has("reverse")) {
    WEFT_ASSIGN_OR_RETURN(model.reverse_, HiddenCrf::Load(part.Scope("reverse")));
    if (model.reverse_->classes != source_classes.size()) return part.Damaged("reverse/classes");
  }
  return model;
}

void CrfModel::Save(const PartWriter& part) const {
  SaveTandem(*monotone_, part.Scope("monotone"));
  if (reordered_) SaveTandem(*reordered_, part.Scope("reordered"));
  if (reverse_) reverse_->Save(part.Scope("reverse"));
}

Links SwapSides(Links links) {
  for (Link& link : links) std::swap(link.source, link.target);
  return links;
}

}  // namespace weft
