// Pairwise ranking optimisation, PRO (Hopkins and May 2011, "Tuning as Ranking").
//
// It samples pairs of hypotheses from each list, and keeps those that differ most in gain: what a
// hypothesis would add to corpus BLEU. Logistic regression then finds weights under which the
// better of each pair has the higher score.

#include <algorithm>
#include <cmath>
#include <tuple>

#include "learn/lbfgs.h"
#include "tune/methods.h"
#include "tune/smooth_bleu.h"

namespace weft {
namespace {

constexpr size_t kProPairsDrawn = 500;  // From each list.
constexpr size_t kProPairsKept = 50;
constexpr double kProL2 = 100;
constexpr double kProStartScale = 0.2;

struct RankedPair {
  float margin = 0;
  uint32_t better = 0;
  uint32_t worse = 0;
};

// Of some random pairs, those that differ most.
std::vector<RankedPair> SamplePairs(absl::Span<const float> gains, Random& random) {
  constexpr float kTie = 1e-4;
  std::vector<RankedPair> pairs;
  for (size_t i = 0; i < kProPairsDrawn; ++i) {
    auto a = static_cast<uint32_t>(random.Below(gains.size()));
    auto b = static_cast<uint32_t>(random.Below(gains.size()));
    if (gains[a] < gains[b]) std::swap(a, b);
    if (gains[a] - gains[b] > kTie) pairs.push_back({gains[a] - gains[b], a, b});
  }
  const auto kept = pairs.begin() + std::min(pairs.size(), kProPairsKept);
  std::partial_sort(pairs.begin(), kept, pairs.end(), [](const RankedPair& a, const RankedPair& b) {
    return std::tie(b.margin, a.better, a.worse) < std::tie(a.margin, b.better, b.worse);
  });
  return {pairs.begin(), kept};
}

}  // namespace

// Pairs are ranked by their effect on corpus BLEU. A sentence's own BLEU would favour short output.
std::vector<double> RunPro(const TuningProblem& problem, Random random) {
  const BleuStats corpus = StatsOfBest(problem.lists, problem.start);
  BleuStats slope;
  slope.Add(SmoothBleu(corpus).gradient, GainUnit(corpus));
  std::vector<std::vector<RankedPair>> pairs;
  std::vector<float> scores;
  for (const TuningList& list : problem.lists) {
    list.Gain(slope, scores);
    pairs.push_back(SamplePairs(scores, random));
  }

  const auto logistic_loss = [&](absl::Span<const double> weights, absl::Span<double> gradient) {
    double loss = 0;
    std::vector<float> amounts;
    for (size_t s = 0; s < pairs.size(); ++s) {
      problem.lists[s].Score(weights, scores);
      amounts.assign(scores.size(), 0);
      for (const RankedPair& pair : pairs[s]) {
        const float lead = scores[pair.better] - scores[pair.worse];
        const float odds = std::exp(-std::abs(lead));
        loss += std::max(-lead, 0.0F) + std::log(1 + odds);
        const float chance_wrong = (lead > 0 ? odds : 1) / (1 + odds);
        amounts[pair.better] -= chance_wrong;
        amounts[pair.worse] += chance_wrong;
      }
      for (const auto [d, value] : problem.lists[s].SumFeatures(amounts)) gradient[d] += value;
    }
    return loss;
  };
  std::vector<double> prior = problem.start;
  for (double& weight : prior) weight *= kProStartScale;
  return MinimizeNear(prior, problem.spread.unit, kProL2, logistic_loss);
}

}  // namespace weft
