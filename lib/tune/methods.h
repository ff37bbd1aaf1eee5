#ifndef WEFT_TUNE_METHODS_H_
#define WEFT_TUNE_METHODS_H_

#include <algorithm>
#include <vector>

#include "base/random.h"
#include "tune/regression.h"
#include "tune/tuning_list.h"

// One run of each optimiser. Optimize() prepares the problem and combines the runs.

namespace weft {

struct TuningProblem {
  // How often each list counts. A set of under 100 sentences counts as 100, so that the pull
  // towards the start cannot outweigh evidence on which they all agree.
  double Repeats() const { return std::max(1.0, 100.0 / lists.size()); }

  TuningLists lists;
  FeatureSpread spread;
  std::vector<double> start;  // Scaled so that the scores of a typical list deviate by 1.
};

std::vector<double> RunMira(const TuningProblem& problem, Random random);
std::vector<double> RunPro(const TuningProblem& problem, Random random);
std::vector<double> RunExpectedBleu(const TuningProblem& problem, bool trust_start, int threads);

// Climbs from the start, or with `restart` from a random point around it.
std::vector<double> RunMert(const TuningProblem& problem, bool restart, Random random);

}  // namespace weft

#endif  // WEFT_TUNE_METHODS_H_
