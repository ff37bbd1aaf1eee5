#ifndef WEFT_TUNE_REGRESSION_H_
#define WEFT_TUNE_REGRESSION_H_

#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/types/span.h"
#include "tune/tuning_list.h"

namespace weft {

// How much each dimension varies among the hypotheses of a list.
struct FeatureSpread {
  FeatureSpread(TuningLists lists, size_t dimensions);

  // How strongly `weights` act: the sum of their sizes, each times its dimension's mean spread.
  double Strength(absl::Span<const double> weights) const;

  // At most `count` dimensions, those that vary in the most lists first.
  std::vector<uint32_t> MostOftenVarying(size_t count) const;

  // The standard deviation in the lists where it varies at all, so that a rare feature does not
  // pass for a small one; 0 if there are none. Optimisers measure their steps in these units.
  std::vector<double> unit;
  // The standard deviation, averaged over all lists.
  std::vector<double> mean;
  // The number of lists in which it varies.
  std::vector<uint32_t> lists_varying;
};

// The standard deviation of the scores in a typical list.
double ScoreSpread(TuningLists lists, absl::Span<const double> weights);

// Weights whose scores differ within each list as `target` does, by least squares over a sample of
// each list. Only the few hundred dimensions that
// vary in the most lists get a weight.
std::vector<double> FitWithinLists(
    TuningLists lists, const FeatureSpread& spread,
    absl::FunctionRef<double(const TuningList& list, size_t hypothesis)> target);

}  // namespace weft

#endif  // WEFT_TUNE_REGRESSION_H_
