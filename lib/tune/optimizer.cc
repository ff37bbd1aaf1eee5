#include "tune/optimizer.h"

#include <cmath>

#include "base/parallel.h"
#include "tune/methods.h"
#include "tune/smooth_bleu.h"

namespace weft {
namespace {

void ScaleBy(double factor, std::vector<double>& weights) {
  for (double& weight : weights) weight *= factor;
}

// Shifts the weights along the direction that rewards length alone, to where BLEU is best.
void FitLength(const TuningProblem& problem, std::vector<double>& weights) {
  constexpr int kSteps = 40;  // Either way.
  constexpr double kFarthest = 2;
  const std::vector<double> direction =
      FitWithinLists(problem.lists, problem.spread,
                     [](const TuningList& list, size_t i) { return list.Length(i); });
  const double length_spread = ScoreSpread(problem.lists, direction);
  if (length_spread == 0) return;
  const double reach = kFarthest * ScoreSpread(problem.lists, weights) / length_spread;
  const auto shift = [&](int i) {
    return reach * (i - kSteps) * std::abs(i - kSteps) / (kSteps * kSteps);
  };

  std::vector<BleuStats> corpora(2 * kSteps + 1);
  std::vector<float> scores, slopes, shifted;
  for (const TuningList& list : problem.lists) {
    list.Score(weights, scores);
    list.Score(direction, slopes);
    shifted.resize(scores.size());
    for (int i = 0; i <= 2 * kSteps; ++i) {
      const auto amount = static_cast<float>(shift(i));
      for (size_t h = 0; h < scores.size(); ++h) shifted[h] = scores[h] + amount * slopes[h];
      corpora[i].Add(list.Stats(BestOf(shifted)));
    }
  }
  int best = kSteps;
  for (int i = 0; i <= 2 * kSteps; ++i) {
    if (SmoothBleu(corpora[i]).log_bleu > SmoothBleu(corpora[best]).log_bleu) best = i;
  }
  for (size_t d = 0; d < weights.size(); ++d) weights[d] += shift(best) * direction[d];
}

}  // namespace

std::vector<double> Optimize(TuningLists lists, absl::Span<const double> start,
                             const OptimizerOptions& options) {
  TuningProblem problem = {lists, FeatureSpread(lists, start.size()), {start.begin(), start.end()}};
  if (lists.empty()) return problem.start;
  if (const double spread = ScoreSpread(lists, start); spread > 0) {
    ScaleBy(1 / spread, problem.start);
  }

  std::vector<std::vector<double>> runs(options.runs > 0 ? options.runs : 2);
  ParallelFor(runs.size(), options.threads, [&](size_t run, int /*worker*/) {
    runs[run] = RunMira(problem, Random(HashCombine(options.seed, run)));
  });
  std::vector<double> weights(start.size());
  for (const std::vector<double>& run : runs) {
    for (size_t d = 0; d < weights.size(); ++d) weights[d] += run[d] / runs.size();
  }
  FitLength(problem, weights);

  const double before = problem.spread.Strength(start);
  const double after = problem.spread.Strength(weights);
  if (before > 0 && after > 0) ScaleBy(before / after, weights);
  for (size_t d = 0; d < weights.size(); ++d) {
    if (problem.spread.unit[d] == 0) weights[d] = start[d];
  }
  return weights;
}

}  // namespace weft
