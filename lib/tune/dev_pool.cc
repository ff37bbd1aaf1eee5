#include "tune/dev_pool.h"

#include <algorithm>
#include <optional>
#include <string>

#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/parallel/threads.h"
#include "base/progress.h"
#include "base/status.h"

namespace weft {

void DevPool::AddPair(const Sentence& source, const Sentence& reference) {
  sources_.push_back(&source);
  references_.emplace_back().Add(WordSymbols(reference.tokens));
  lists_.emplace_back();
}

absl::StatusOr<BleuStats> DevPool::Decode(absl::Span<const double> weights, int nbest) {
  WEFT_ASSIGN_OR_RETURN(const std::vector<Rows> all, DecodeOnce(weights, nbest));
  ParallelFor(all.size(), options_.comm.threads(),
              [&](size_t i, int /*worker*/) { lists_[i].Add(Hypotheses(all[i])); });
  return StatsOfFirst(all);
}

absl::StatusOr<BleuStats> DevPool::Measure(absl::Span<const double> weights) {
  WEFT_ASSIGN_OR_RETURN(const std::vector<Rows> all, DecodeOnce(weights, 1));
  return StatsOfFirst(all);
}

BleuStats DevPool::StatsOfFirst(const std::vector<Rows>& all) {
  BleuStats corpus;
  for (const Rows& rows : all) {
    for (size_t k = 0; k < BleuStats::kSize; ++k) corpus.counts[k] += rows[k];
  }
  return corpus;
}

absl::StatusOr<std::vector<DevPool::Rows>> DevPool::DecodeOnce(absl::Span<const double> weights,
                                                               int nbest) {
  const std::string name = absl::StrCat("decoding-", ++decodings_);
  if (const std::optional<PartReader> kept = options_.checkpoints.Find(name)) {
    LogInfo(absl::StrCat("  going on with the hypotheses of round ", decodings_));
    return ReadRows(*kept);
  }
  WEFT_ASSIGN_OR_RETURN(std::vector<Rows> all, DecodeAll(weights, nbest));
  if (!options_.comm.is_root()) return all;
  WEFT_RETURN_IF_ERROR(options_.checkpoints.SaveIfDue(name, [&](const PartWriter& part) {
    for (size_t i = 0; i < all.size(); ++i) part.Put(absl::StrCat(i), all[i]);
  }));
  return all;
}

size_t DevPool::CountHypotheses() const {
  size_t count = 0;
  for (const TuningList& list : lists_) count += list.size();
  return count;
}

absl::StatusOr<std::vector<DevPool::Rows>> DevPool::DecodeAll(absl::Span<const double> weights,
                                                              int nbest) const {
  const Weights named = space_.Name(weights);
  SearchOptions search;
  static_cast<SearchSettings&>(search) = options_.search;
  search.nbest = nbest;
  search.weights = &named;
  const Communicator& comm = options_.comm;
  std::vector<Rows> all(sources_.size());
  Progress progress("decoding the dev set", all.size());
  WEFT_RETURN_IF_ERROR(comm.TryOwn(all.size(), [&](size_t i, int /*worker*/) {
    absl::StatusOr<Rows> rows = DecodeSentence(i, search);
    if (!rows.ok()) return Annotate(rows.status(), absl::StrCat("dev sentence ", i + 1));
    all[i] = *std::move(rows);
    progress.Advance(comm.size());
    return absl::OkStatus();
  }));
  comm.AllGather(all);
  return all;
}

absl::StatusOr<DevPool::Rows> DevPool::DecodeSentence(size_t i, const SearchOptions& search) const {
  WEFT_ASSIGN_OR_RETURN(const std::vector<Hypothesis> nbest,
                        engine_.Translate(*sources_[i], search));
  if (nbest.empty()) return absl::InternalError("the engine gave no translation");
  const size_t width = BleuStats::kSize + space_.size();
  Rows rows(nbest.size() * width);
  for (size_t h = 0; h < nbest.size(); ++h) {
    const BleuStats stats = references_[i].Compare(WordSymbols(nbest[h].target.tokens));
    double* values = std::copy(stats.counts.begin(), stats.counts.end(), &rows[h * width]);
    WEFT_ASSIGN_OR_RETURN(const SparseVector features, space_.Flatten(nbest[h].features));
    for (const FeatureValue& feature : features) values[feature.dimension] += feature.value;
  }
  return rows;
}

absl::StatusOr<std::vector<DevPool::Rows>> DevPool::ReadRows(const PartReader& part) const {
  std::vector<Rows> all;
  for (size_t i = 0; i < sources_.size(); ++i) {
    WEFT_ASSIGN_OR_RETURN(const Array<double> rows, part.Get<double>(absl::StrCat(i)));
    if (rows.empty() || rows.size() % (BleuStats::kSize + space_.size()) != 0) {
      return part.Damaged(absl::StrCat(i));
    }
    all.emplace_back(rows.begin(), rows.end());
  }
  return all;
}

std::vector<TuningHypothesis> DevPool::Hypotheses(const Rows& rows) const {
  std::vector<TuningHypothesis> hypotheses;
  for (auto value = rows.begin(); value != rows.end();) {
    TuningHypothesis& hypothesis = hypotheses.emplace_back();
    for (double& count : hypothesis.stats.counts) count = *value++;
    for (uint32_t dimension = 0; dimension < space_.size(); ++dimension, ++value) {
      if (*value != 0) hypothesis.features.push_back({dimension, *value});
    }
  }
  return hypotheses;
}

}  // namespace weft
