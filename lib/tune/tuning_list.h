#ifndef WEFT_TUNE_TUNING_LIST_H_
#define WEFT_TUNE_TUNING_LIST_H_

#include <array>
#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/types/span.h"
#include "metrics/bleu.h"
#include "tune/feature_space.h"

namespace weft {

struct TuningHypothesis {
  SparseVector features;
  BleuStats stats;
  double total = 0;  // The score that the decoder gave it.
};

// The distinct hypotheses of one sentence, packed for scoring many times over.
//
// Only differences within a list matter to a ranking, so features, scores and totals are all
// relative to the first hypothesis. Dimensions in which many hypotheses differ from it are stored
// as a matrix and the rest as sparse rows, so memory follows the number of differences.
class TuningList {
 public:
  // Leaves out a hypothesis whose features and statistics are here already. Takes time in
  // proportion to the whole list, so add in batches.
  void Add(absl::Span<const TuningHypothesis> hypotheses);

  size_t size() const { return stats_.size(); }
  BleuStats Stats(size_t hypothesis) const;
  double Length(size_t hypothesis) const { return stats_[hypothesis][BleuStats::kLength]; }
  absl::Span<const float> totals() const { return totals_; }
  SparseVector Features(size_t hypothesis) const;

  // Each sets one value for each hypothesis: its weighted features, or its weighted statistics.
  void Score(absl::Span<const double> weights, std::vector<float>& scores) const;
  void Gain(const BleuStats& weights, std::vector<float>& gains) const;

  // The sum over the hypotheses of their features, or statistics, each times its amount.
  SparseVector SumFeatures(absl::Span<const float> amounts) const;
  BleuStats SumStats(absl::Span<const float> amounts) const;

 private:
  // The matrix is in blocks of this many hypotheses, so that its loops are vectorised.
  static constexpr size_t kLanes = 16;
  using Lanes = std::array<float, kLanes>;
  struct SparseCell {
    uint32_t dimension;
    float value;
  };

  void Pack(absl::Span<const SparseVector> rows);

  SparseVector origin_;  // The first hypothesis' features, by dimension.
  double origin_total_ = 0;
  std::vector<uint32_t> columns_;  // The dimensions in the matrix.
  std::vector<Lanes> matrix_;      // By block, then by column.
  std::vector<SparseCell> cells_;
  std::vector<uint32_t> row_starts_;  // In cells_; one more than there are hypotheses.
  std::vector<std::array<float, BleuStats::kSize>> stats_;
  std::vector<float> totals_;
  absl::flat_hash_set<uint64_t> hashes_;
};

// A list, never empty, for each sentence.
using TuningLists = absl::Span<const TuningList>;

// The position of the highest score; of equals, the first.
size_t BestOf(absl::Span<const float> scores);

// The corpus statistics of the hypotheses that `weights` rank first.
BleuStats StatsOfBest(TuningLists lists, absl::Span<const double> weights);

// Sorts by dimension, sums the values of each, and drops zeros.
void Compact(SparseVector& vector);

// `a` minus `b`, compacted.
SparseVector Difference(SparseVector a, const SparseVector& b);

}  // namespace weft

#endif  // WEFT_TUNE_TUNING_LIST_H_
