// Batch MIRA (Cherry and Foster 2012, "Batch Tuning Strategies for Statistical Machine
// Translation").
//
// A hypothesis' gain is what choosing it would add to corpus BLEU, given the other sentences'
// current choices. Each visit to a list takes two hypotheses, which the paper calls hope and fear:
// the one with the highest score plus gain, and the one with the highest score minus gain. The
// weights take the smallest step, up to a limit, that makes the first outscore the second by the
// difference of their gains. The result is the average of the weights over the visits.

#include <algorithm>
#include <cmath>

#include "tune/methods.h"
#include "tune/smooth_bleu.h"

namespace weft {
namespace {

constexpr int kMiraEpochs = 20;
constexpr int kMiraWarmUpEpochs = 5;  // Left out of the average.
constexpr double kMiraLargestStep = 0.002;
constexpr double kMiraStartScale = 0.5;

class Mira {
 public:
  explicit Mira(const TuningProblem& problem)
      : problem_(problem), weights_(problem.start), delayed_(weights_.size()) {
    for (double& weight : weights_) weight *= kMiraStartScale;
    for (const TuningList& list : problem.lists) {
      list.Score(weights_, scores_);
      chosen_.push_back(BestOf(scores_));
      corpus_.Add(list.Stats(chosen_.back()));
    }
    gain_unit_ = GainUnit(corpus_);
  }

  // Moves the weights towards a good hypothesis that scores well, and away from a bad one.
  void Visit(size_t sentence) {
    const TuningList& list = problem_.lists[sentence];
    list.Score(weights_, scores_);
    corpus_.Add(list.Stats(chosen_[sentence]), -1);
    chosen_[sentence] = BestOf(scores_);
    corpus_.Add(list.Stats(chosen_[sentence]));
    BleuStats slope;
    slope.Add(SmoothBleu(corpus_).gradient, gain_unit_);
    list.Gain(slope, gains_);

    size_t hope = 0;
    size_t fear = 0;
    for (size_t i = 1; i < list.size(); ++i) {
      if (scores_[i] + gains_[i] > scores_[hope] + gains_[hope]) hope = i;
      if (scores_[i] - gains_[i] > scores_[fear] - gains_[fear]) fear = i;
    }
    const double loss = gains_[hope] - gains_[fear] - (scores_[hope] - scores_[fear]);
    if (loss > 0) Step(Difference(list.Features(hope), list.Features(fear)), loss);
    ++visits_;
  }

  void RestartAverage() {
    std::fill(delayed_.begin(), delayed_.end(), 0);
    visits_ = 0;
  }

  std::vector<double> Average() const {
    std::vector<double> average = weights_;
    for (size_t d = 0; d < average.size(); ++d) average[d] -= delayed_[d] / visits_;
    return average;
  }

 private:
  void Step(const SparseVector& difference, double loss) {
    const std::vector<double>& unit = problem_.spread.unit;
    double norm = 0;
    for (const auto [d, value] : difference) norm += value * value / (unit[d] * unit[d]);
    if (norm == 0) return;
    const double step = std::min(kMiraLargestStep, loss / norm);
    for (const auto [d, value] : difference) {
      const double change = step * value / (unit[d] * unit[d]);
      weights_[d] += change;
      delayed_[d] += change * visits_;
    }
  }

  const TuningProblem& problem_;
  std::vector<double> weights_;
  std::vector<double> delayed_;  // Each change times the visits before it, to average lazily.
  double visits_ = 0;
  std::vector<size_t> chosen_;  // Each sentence's best hypothesis at its last visit.
  BleuStats corpus_;            // Their sum.
  double gain_unit_ = 0;
  std::vector<float> scores_;
  std::vector<float> gains_;
};

}  // namespace

std::vector<double> RunMira(const TuningProblem& problem, Random random) {
  Mira mira(problem);
  std::vector<size_t> order(std::lround(problem.lists.size() * problem.Repeats()));
  for (size_t i = 0; i < order.size(); ++i) order[i] = i % problem.lists.size();
  for (int epoch = 0; epoch < kMiraEpochs; ++epoch) {
    if (epoch == kMiraWarmUpEpochs) mira.RestartAverage();
    random.Shuffle(order);
    for (const size_t sentence : order) mira.Visit(sentence);
  }
  return mira.Average();
}

}  // namespace weft
