// Expected BLEU training, a form of minimum risk training (Smith and Eisner 2006, "Minimum Risk
// Annealing for Training Log-Linear Models"), here without annealing.
//
// A softmax of the scores makes each list a distribution over its hypotheses. The expected n-gram
// counts are then smooth in the weights, and so is the BLEU of those counts. L-BFGS maximises its
// logarithm, with an L2 penalty.

#include <algorithm>
#include <cmath>

#include "base/parallel/threads.h"
#include "learn/lbfgs.h"
#include "learn/softmax.h"
#include "tune/methods.h"
#include "tune/smooth_bleu.h"

namespace weft {
namespace {

// The penalty pulls the weights towards the start times `sharpness`. The softmax rewards large
// weights, so from a blunt start they must move far, and then in a direction that fits the dev
// set's noise. From a sharp one they move only as the evidence demands, which is too little if the
// start is poor. Both were chosen by cross-validation.
struct Anchor {
  double sharpness;
  double l2;
};
constexpr Anchor kLooseAnchor = {1, 10};
constexpr Anchor kFirmAnchor = {4, 45};

void ToChances(std::vector<float>& scores) {
  const float sum = ExpBelowBest(absl::MakeSpan(scores), /*range=*/20);
  for (float& score : scores) score /= sum;
}

// Minus the log BLEU of the counts that are expected if each hypothesis is drawn with a chance that
// is exponential in its score. Sums are taken in the order of the lists, whatever the threads.
class ExpectedBleuLoss {
 public:
  ExpectedBleuLoss(const TuningProblem& problem, int threads)
      : lists_(problem.lists),
        threads_(threads),
        gain_unit_(GainUnit(StatsOfBest(lists_, problem.start))),
        shares_(lists_.size()) {}

  double Evaluate(absl::Span<const double> weights, absl::Span<double> gradient) {
    ParallelFor(lists_.size(), threads_, [&](size_t s, int /*worker*/) {
      lists_[s].Score(weights, shares_[s].chances);
      ToChances(shares_[s].chances);
      shares_[s].stats = lists_[s].SumStats(shares_[s].chances);
    });
    BleuStats corpus;
    for (const ListShare& share : shares_) corpus.Add(share.stats);
    const SmoothBleu bleu(corpus);
    BleuStats slope;
    slope.Add(bleu.gradient, gain_unit_);

    ParallelFor(lists_.size(), threads_, [&](size_t s, int /*worker*/) {
      const std::vector<float>& chances = shares_[s].chances;
      std::vector<float> gains;
      lists_[s].Gain(slope, gains);
      float mean = 0;
      for (size_t h = 0; h < gains.size(); ++h) mean += chances[h] * gains[h];
      for (size_t h = 0; h < gains.size(); ++h) gains[h] = chances[h] * (gains[h] - mean);
      shares_[s].gradient = lists_[s].SumFeatures(gains);
    });
    for (const ListShare& share : shares_) {
      for (const auto [d, value] : share.gradient) gradient[d] -= value;
    }
    return -gain_unit_ * bleu.log_bleu;
  }

 private:
  struct ListShare {
    std::vector<float> chances;
    BleuStats stats;
    SparseVector gradient;
  };

  TuningLists lists_;
  int threads_;
  double gain_unit_;
  std::vector<ListShare> shares_;
};

}  // namespace

std::vector<double> RunExpectedBleu(const TuningProblem& problem, bool trust_start, int threads) {
  const Anchor anchor = trust_start ? kFirmAnchor : kLooseAnchor;
  std::vector<double> start = problem.start;
  for (double& weight : start) weight *= anchor.sharpness;
  ExpectedBleuLoss loss(problem, threads);
  return MinimizeNear(start, problem.spread.unit, anchor.l2 / problem.Repeats(),
                      [&](absl::Span<const double> weights, absl::Span<double> gradient) {
                        return loss.Evaluate(weights, gradient);
                      });
}

}  // namespace weft
