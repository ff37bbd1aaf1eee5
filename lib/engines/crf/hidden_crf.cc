#include "engines/crf/hidden_crf.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <utility>

#include "base/hash.h"
#include "base/storage/bounds.h"

namespace weft {
namespace {

// A thread's recent rows, by a hash of the model and the word's features. Sentences repeat words in
// their contexts, and a reranker asks again for all that the search did.
struct RowCache {
  static constexpr size_t kRows = 256;

  std::array<uint64_t, kRows> keys = {};
  ClassScores rows{0};
};

RowCache& ThreadRowCache(size_t classes) {
  thread_local RowCache cache;
  if (cache.rows.classes() != classes) cache = {{}, ClassScores(classes)};
  cache.rows.Reserve(RowCache::kRows);
  return cache;
}

}  // namespace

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
  static std::atomic<uint64_t> loaded = 0;
  return HiddenCrf{
      classes, std::move(context), std::move(prior), std::move(weights), std::move(bigrams),
      ++loaded};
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
  RowCache* const cache = serial == 0 ? nullptr : &ThreadRowCache(classes);
  for (size_t j = 0; j < source.size(); ++j) {
    const FeatureId* own = &features[j * width];
    const uint64_t key =
        HashCombine(HashBytes({reinterpret_cast<const char*>(own), width * sizeof *own}), serial);
    const size_t place = key % RowCache::kRows;
    if (cache != nullptr && cache->keys[place] == key) {
      scores.CopyRow(cache->rows, place, j);
      continue;
    }
    slices.clear();
    weights.Locate({own, width}, slices);
    AddRow(slices, 1, scores);
    if (cache == nullptr) continue;
    cache->keys[place] = key;
    cache->rows.CopyRow(scores, j, place);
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
