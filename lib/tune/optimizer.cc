// What the optimisers share. The start is scaled so that a typical list's scores deviate by 1,
// which lets one step size suit any features. Several seeded runs are then averaged, or for MERT
// the best is kept, and the result is scaled back. Each method is explained in its own file.

#include "tune/optimizer.h"

#include <algorithm>
#include <cmath>

#include "base/parallel/map_in_order.h"
#include "tune/methods.h"
#include "tune/smooth_bleu.h"

namespace weft {
namespace {

constexpr int kLengthSteps = 40;     // Either way.
constexpr double kLengthReach = 2;   // In standard deviations of the scores.
constexpr int kLengthSmoothing = 5;  // In steps.

void ScaleBy(double factor, std::vector<double>& weights) {
  for (double& weight : weights) weight *= factor;
}

// BLEU's peak is near a length ratio of 1, and a small dev set shows only noisily how near. So a
// ratio costs this much log BLEU.
double LengthPrior(const BleuStats& corpus) {
  constexpr double kWords = 100'000;
  constexpr double kStrongest = 20;
  const double words = corpus.counts[BleuStats::kReferenceLength] + 1;
  const double miss = std::min(0.05, std::abs((corpus.counts[BleuStats::kLength] + 1) / words - 1));
  return std::min(kStrongest, kWords / words) * miss * miss;
}

// Log BLEU less LengthPrior() at weights + i * step, for i from -kLengthSteps to kLengthSteps.
std::vector<double> BleuAlong(TuningLists lists, absl::Span<const double> weights,
                              absl::Span<const double> step, const OptimizerOptions& options) {
  std::vector<BleuStats> corpora(2 * kLengthSteps + 1);
  const auto choose = [&](size_t s, int /*worker*/) {
    std::vector<size_t> best;
    std::vector<float> scores;
    std::vector<float> slopes;
    lists[s].Score(weights, scores);
    lists[s].Score(step, slopes);
    std::vector<float> shifted(scores.size());
    for (size_t i = 0; i < corpora.size(); ++i) {
      const float steps = static_cast<float>(i) - kLengthSteps;
      for (size_t h = 0; h < scores.size(); ++h) shifted[h] = scores[h] + steps * slopes[h];
      best.push_back(BestOf(shifted));
    }
    return best;
  };
  MapInOrder(options.comm, lists.size(), choose, [&](size_t s, absl::Span<const size_t> best) {
    for (size_t i = 0; i < corpora.size(); ++i) corpora[i].Add(lists[s].Stats(best[i]));
  });
  std::vector<double> curve;
  curve.reserve(corpora.size());
  for (BleuStats& corpus : corpora) {
    corpus.counts[BleuStats::kReferenceLength] /= options.length_bias;
    curve.push_back(SmoothBleu(corpus).log_bleu - LengthPrior(corpus));
  }
  return curve;
}

// Optimisers that smooth the objective get the length of the first choices only roughly right. This
// shifts the weights in the direction that rewards length alone, to the broad peak of BLEU.
void FitLength(const TuningProblem& problem, const OptimizerOptions& options,
               std::vector<double>& weights) {
  std::vector<double> step =
      FitWithinLists(problem.lists, problem.spread,
                     [](const TuningList& list, size_t i) { return list.Length(i); });
  const double length_spread = ScoreSpread(problem.lists, step);
  if (length_spread == 0) return;
  ScaleBy(kLengthReach / kLengthSteps * ScoreSpread(problem.lists, weights) / length_spread, step);
  const std::vector<double> curve = BleuAlong(problem.lists, weights, step, options);
  const auto smoothed = [&](int steps) {
    double sum = 0;
    for (int i = -kLengthSmoothing; i <= kLengthSmoothing; ++i) {
      sum += (kLengthSmoothing + 1 - std::abs(i)) *
             curve[std::clamp(steps + i, -kLengthSteps, kLengthSteps) + kLengthSteps];
    }
    return sum;
  };
  int best = 0;
  for (int distance = 1; distance <= kLengthSteps; ++distance) {
    for (const int steps : {distance, -distance}) {
      if (smoothed(steps) > smoothed(best)) best = steps;
    }
  }
  for (size_t d = 0; d < weights.size(); ++d) weights[d] += best * step[d];
}

std::vector<std::vector<double>> RunSeveral(const TuningProblem& problem,
                                            const OptimizerOptions& options) {
  const int usual = options.optimizer == Optimizer::kMira ? 4 : 10;
  std::vector<std::vector<double>> runs(options.runs > 0 ? options.runs : usual);
  options.comm.ForOwn(runs.size(), [&](size_t run, int /*worker*/) {
    const Random random(HashCombine(options.seed, run));
    if (options.optimizer == Optimizer::kMert) {
      runs[run] = RunMert(problem, /*restart=*/run > 0, random);
    } else {
      runs[run] = (options.optimizer == Optimizer::kPro ? RunPro : RunMira)(problem, random);
    }
  });
  options.comm.AllGather(runs);
  return runs;
}

std::vector<double> BestRun(TuningLists lists, const std::vector<std::vector<double>>& runs) {
  std::vector<double> scores;
  scores.reserve(runs.size());
  for (const std::vector<double>& run : runs) scores.push_back(StatsOfBest(lists, run).Bleu());
  return runs[std::max_element(scores.begin(), scores.end()) - scores.begin()];
}

std::vector<double> MeanRun(const std::vector<std::vector<double>>& runs) {
  std::vector<double> mean(runs.front().size());
  for (const std::vector<double>& run : runs) {
    for (size_t d = 0; d < mean.size(); ++d) mean[d] += run[d] / runs.size();
  }
  return mean;
}

std::vector<double> Solve(const TuningProblem& problem, const OptimizerOptions& options) {
  if (options.optimizer == Optimizer::kMert) {
    return BestRun(problem.lists, RunSeveral(problem, options));
  }
  std::vector<double> weights =
      options.optimizer == Optimizer::kExpectedBleu
          ? RunExpectedBleu(problem, options.trust_start, options.comm.threads())
          : MeanRun(RunSeveral(problem, options));
  FitLength(problem, options, weights);
  return weights;
}

}  // namespace

std::map<std::string, Optimizer> OptimizersByName() {
  return {{"expected-bleu", Optimizer::kExpectedBleu},
          {"mert", Optimizer::kMert},
          {"mira", Optimizer::kMira},
          {"pro", Optimizer::kPro}};
}

std::vector<double> Optimize(TuningLists lists, absl::Span<const double> start,
                             const OptimizerOptions& options) {
  TuningProblem problem = {lists, FeatureSpread(lists, start.size()), {start.begin(), start.end()}};
  if (lists.empty()) return problem.start;
  if (const double spread = ScoreSpread(lists, start); spread > 0) {
    ScaleBy(1 / spread, problem.start);
  }
  std::vector<double> weights = Solve(problem, options);

  const double before = problem.spread.Strength(start);
  const double after = problem.spread.Strength(weights);
  if (before > 0 && after > 0) ScaleBy(before / after, weights);
  for (size_t d = 0; d < weights.size(); ++d) {
    if (problem.spread.unit[d] == 0) weights[d] = start[d];
  }
  options.comm.Broadcast(weights);  // Unlike processors may round differently.
  return weights;
}

}  // namespace weft
