#include "engines/crf/hidden_crf.h"

#include <algorithm>
#include <utility>

#include "base/storage/bounds.h"

namespace weft {

absl::StatusOr<HiddenCrf> HiddenCrf::Load(const PartReader& part) {
  WEFT_ASSIGN_OR_RETURN(const auto classes, part.GetValue<uint64_t>("classes"));
  WEFT_ASSIGN_OR_RETURN(ContextFeatures context, ContextFeatures::Load(part.Scope("context")));
  WEFT_ASSIGN_OR_RETURN(Array<float> prior, part.Get<float>("prior"));
  WEFT_ASSIGN_OR_RETURN(CrfWeights weights,
                        CrfWeights::Load(part.Scope("weights"), context.size()));
  WEFT_ASSIGN_OR_RETURN(Array<float> bigrams, part.Get<float>("bigrams"));
  if (prior.size() != kRoles * RoleWidth(classes) || weights.block_width() != RoleWidth(classes) ||
      (!bigrams.empty() && bigrams.size() != classes * classes)) {
    return part.Damaged("classes");
  }
  if ((weights.packed_rows() != 0 && weights.packed_rows() != context.size()) ||
      !AllBelow(weights.entries(), prior.size(), &CrfWeights::Entry::column)) {
    return part.Damaged("weights/entries");
  }
  return HiddenCrf{classes, std::move(context), std::move(prior), std::move(weights),
                   std::move(bigrams)};
}

void HiddenCrf::Save(const PartWriter& part) const {
  part.PutValue<uint64_t>("classes", classes);
  context.Save(part.Scope("context"));
  part.Put("prior", prior);
  weights.Save(part.Scope("weights"));
  part.Put("bigrams", bigrams);
}

ClassScores HiddenCrf::Scores(const Sentence& source) const {
  const std::vector<FeatureId> features = context.Extract(source.ids, source.tokens);
  const size_t width = context.templates().size();
  ClassScores scores(classes);
  scores.Reserve(source.size());
  std::vector<CrfWeights::Slice> slices;
  for (size_t j = 0; j < source.size(); ++j) {
    slices.clear();
    weights.Locate({&features[j * width], width}, slices);
    AddRow(slices, 1, scores);
  }
  return scores;
}

void HiddenCrf::AddRow(absl::Span<const CrfWeights::Slice> slices, float scale,
                       ClassScores& scores) const {
  float* row = scores.BeginRow();
  std::copy(prior.begin(), prior.end(), row);
  weights.Add(slices, scale, 0, row);
  scores.FinishRow();
}

double HiddenCrf::BigramScore(absl::Span<const ClassId> target) const {
  double total = 0;
  ClassId previous = kBeginClass;
  for (const ClassId id : target) {
    total += Bigram(previous, id);
    previous = id;
  }
  return total + Bigram(previous, kEndClass);
}

}  // namespace weft
