// Minimum error rate training, MERT (Och 2003, "Minimum Error Rate Training in Statistical Machine
// Translation").
//
// It raises the corpus BLEU of the lists' first choices directly. That is a step function of the
// weights, with no gradient, but its peak along any line can be found exactly: see line_search.cc.
// So MERT moves along one line after another, until a pass over the directions gains too little.

#include <algorithm>

#include "tune/line_search.h"
#include "tune/methods.h"

namespace weft {
namespace {

constexpr int kMertPasses = 20;
constexpr size_t kMertAxes = 50;
constexpr int kMertRandomDirections = 10;   // In each pass.
constexpr double kMertSmallestGain = 0.01;  // Of BLEU, in a pass.

std::vector<double> RandomDirection(const FeatureSpread& spread, Random& random) {
  std::vector<double> direction(spread.unit.size());
  for (size_t d = 0; d < direction.size(); ++d) {
    if (spread.unit[d] > 0) direction[d] = (2 * random.Uniform() - 1) / spread.unit[d];
  }
  return direction;
}

}  // namespace

// Each pass searches along the axes of the commonest features, then in some random directions,
// which are all that moves the rarer ones.
std::vector<double> RunMert(const TuningProblem& problem, bool restart, Random random) {
  const FeatureSpread& spread = problem.spread;
  std::vector<double> weights = problem.start;
  if (restart) {
    const std::vector<double> noise = RandomDirection(spread, random);
    for (size_t d = 0; d < weights.size(); ++d) {
      weights[d] += noise[d] * spread.lists_varying[d] / problem.lists.size();
    }
  }
  double bleu = StatsOfBest(problem.lists, weights).Bleu();
  const auto climb = [&](const std::vector<double>& direction) {
    const LineOptimum optimum = SearchLine(problem.lists, weights, direction);
    if (optimum.bleu <= bleu) return;
    bleu = optimum.bleu;
    for (size_t d = 0; d < weights.size(); ++d) weights[d] += optimum.step * direction[d];
    // Far steps must not make the weights so large that the next ones are lost in rounding.
    const double size = ScoreSpread(problem.lists, weights);
    for (double& weight : weights) weight /= size > 0 ? size : 1;
  };

  std::vector<uint32_t> axes = spread.MostOftenVarying(kMertAxes);
  for (int pass = 0; pass < kMertPasses; ++pass) {
    const double before = bleu;
    random.Shuffle(axes);
    for (const uint32_t axis : axes) {
      std::vector<double> direction(weights.size());
      direction[axis] = 1 / spread.unit[axis];
      climb(direction);
    }
    for (int i = 0; i < kMertRandomDirections; ++i) climb(RandomDirection(spread, random));
    if (bleu - before < kMertSmallestGain) break;
  }
  return weights;
}

}  // namespace weft
