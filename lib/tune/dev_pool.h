#ifndef WEFT_TUNE_DEV_POOL_H_
#define WEFT_TUNE_DEV_POOL_H_

#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "metrics/bleu.h"
#include "tune/engine_tuner.h"
#include "tune/feature_space.h"
#include "tune/tuning_list.h"

namespace weft {

// A dev set, and every hypothesis that an engine has given for it. All arguments must outlive it.
class DevPool {
 public:
  DevPool(const Engine& engine, const FeatureSpace& space, const EngineTuningOptions& options)
      : engine_(engine), space_(space), options_(options) {}

  void AddPair(const Sentence& source, const Sentence& reference);

  // Adds the hypotheses to the pool of every rank, and returns the statistics of the best. If an
  // earlier run has kept those of this call, they are taken instead. Collective.
  absl::StatusOr<BleuStats> Decode(absl::Span<const double> weights, int nbest);

  // The same for the best alone, which leaves the pool as it is.
  absl::StatusOr<BleuStats> Measure(absl::Span<const double> weights);

  TuningLists lists() const { return lists_; }
  size_t CountHypotheses() const;

 private:
  // Of one sentence, best first: each one's BLEU statistics, then a value for each dimension.
  using Rows = std::vector<double>;

  static BleuStats StatsOfFirst(const std::vector<Rows>& all);
  absl::StatusOr<std::vector<Rows>> DecodeOnce(absl::Span<const double> weights, int nbest);
  absl::StatusOr<std::vector<Rows>> DecodeAll(absl::Span<const double> weights, int nbest) const;
  absl::StatusOr<Rows> DecodeSentence(size_t i, const SearchOptions& search) const;
  absl::StatusOr<std::vector<Rows>> ReadRows(const PartReader& part) const;
  std::vector<TuningHypothesis> Hypotheses(const Rows& rows) const;

  const Engine& engine_;
  const FeatureSpace& space_;
  const EngineTuningOptions& options_;
  std::vector<const Sentence*> sources_;
  std::vector<BleuReferences> references_;
  std::vector<TuningList> lists_;
  int decodings_ = 0;
};

}  // namespace weft

#endif  // WEFT_TUNE_DEV_POOL_H_
