#include "learn/logistic.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/random.h"

namespace weft {
namespace {

// A block of four outcomes, in a register that every 64-bit processor has. Blocks are skipped one
// by one, so wider ones would gain little.
using Lanes = float __attribute__((vector_size(16)));
constexpr size_t kLanes = 4;

// A Newton step of this size or less cannot raise the logistic loss.
constexpr float kLongestStep = 1.5F;

// In the sweeps between, a block of zero weights is left alone unless it was close to moving.
constexpr int kSweepsPerFullSweep = 4;
constexpr float kCloseToMoving = 0.8F;

Lanes AllLanes(float value) { return Lanes{} + value; }
Lanes LaneMin(Lanes a, Lanes b) { return a < b ? a : b; }
Lanes LaneMax(Lanes a, Lanes b) { return a > b ? a : b; }
Lanes LaneClamp(Lanes x, Lanes limit) { return LaneMax(LaneMin(x, limit), -limit); }
Lanes LaneAbs(Lanes x) { return LaneMax(x, -x); }
float LaneSum(Lanes x) { return (x[0] + x[1]) + (x[2] + x[3]); }

// The [4/4] Pade approximant, which is as exact as a float up to kLongestStep.
Lanes LaneExp(Lanes x) {
  const Lanes square = x * x;
  const Lanes even = 1680 + square * (180 + square);
  const Lanes odd = x * (840 + 20 * square);
  return (even + odd) / (even - odd);
}

class LogisticSolver {
 public:
  LogisticSolver(const Problem& problem, const LogisticOptions& options)
      : problem_(problem),
        options_(options),
        blocks_((problem.outcomes + kLanes - 1) / kLanes),
        bias_(problem.keys.size()),
        weights_((bias_ + 1) * blocks_),
        awake_(weights_.size()),
        odds_(problem.size() * blocks_),
        scales_(problem.size()),
        observed_(blocks_) {
    Transpose();
    for (size_t example = 0; example < problem.size(); ++example) {
      for (size_t k = 0; k < problem.outcomes; ++k) {
        odds_[k / kLanes * problem.size() + example][k % kLanes] =
            problem.offsets.empty() ? 1 : std::exp(problem.offsets[example * problem.outcomes + k]);
      }
    }
    if (options.multiclass) Renormalize(Column(bias_));
  }

  LinearModel Solve() {
    std::vector<uint32_t> order(problem_.keys.size());
    std::iota(order.begin(), order.end(), 0);
    Random random(problem_.size());
    for (int sweep = 0; sweep < options_.sweeps; ++sweep) {
      if (sweep % kSweepsPerFullSweep == 0) std::fill(awake_.begin(), awake_.end(), 1);
      if (sweep == 0) Step(bias_, 0, options_.bias_l2);
      for (const uint32_t feature : order) Step(feature, options_.l1, options_.l2);
      Step(bias_, 0, options_.bias_l2);
      // General features get the first say. After that a fixed order converges slowly.
      random.Shuffle(order);
    }

    LinearModel model(problem_);
    for (size_t feature = 0; feature <= bias_; ++feature) {
      for (size_t k = 0; k < problem_.outcomes; ++k) {
        (feature == bias_ ? model.biases[k] : model.Weight(feature, k)) =
            weights_[feature * blocks_ + k / kLanes][k % kLanes];
      }
    }
    return model;
  }

 private:
  using Examples = absl::Span<const uint32_t>;

  void Transpose() {
    column_starts_.assign(bias_ + 2, 0);
    for (const uint32_t feature : problem_.features) ++column_starts_[feature + 1];
    column_starts_.back() = problem_.size();
    std::partial_sum(column_starts_.begin(), column_starts_.end(), column_starts_.begin());
    std::vector<size_t> next = column_starts_;
    columns_.resize(column_starts_.back());
    for (size_t example = 0; example < problem_.size(); ++example) {
      for (const uint32_t feature : problem_.Features(example)) columns_[next[feature]++] = example;
      columns_[next[bias_]++] = example;
    }
  }

  Examples Column(size_t feature) const {
    return {columns_.data() + column_starts_[feature],
            column_starts_[feature + 1] - column_starts_[feature]};
  }

  void Renormalize(Examples examples) {
    for (const uint32_t example : examples) {
      Lanes sum = {};
      for (size_t block = 0; block < blocks_; ++block) {
        sum += odds_[block * problem_.size() + example];
      }
      scales_[example] = 1 / LaneSum(sum);
    }
  }

  // One proximal Newton step on each weight of a feature.
  void Step(size_t feature, float l1, float l2) {
    uint8_t* const awake = &awake_[feature * blocks_];
    if (std::find(awake, awake + blocks_, 1) == awake + blocks_) return;
    const Examples examples = Column(feature);
    std::fill(observed_.begin(), observed_.end(), Lanes{});
    for (const uint32_t example : examples) {
      observed_[problem_.answers[example] / kLanes][problem_.answers[example] % kLanes] += 1;
    }
    bool moved = false;
    for (size_t block = 0; block < blocks_; ++block) {
      if (awake[block] != 0) moved |= StepBlock(feature, block, examples, l1, l2);
    }
    if (moved && options_.multiclass) Renormalize(examples);
  }

  bool StepBlock(size_t feature, size_t block, Examples examples, float l1, float l2) {
    Lanes* const odds = &odds_[block * problem_.size()];
    Lanes expected = {};
    Lanes curvature = {};
    const auto add = [&](Lanes p) {
      expected += p;
      curvature += p * (1 - p);
    };
    if (options_.multiclass) {
      for (const uint32_t example : examples) add(odds[example] * scales_[example]);
      // The outcomes of a softmax move together; either is a bound on their joint curvature.
      curvature = LaneMin(2 * LaneAbs(curvature), expected);
    } else {
      for (const uint32_t example : examples) add(odds[example] / (1 + odds[example]));
    }
    curvature += l2 + 1e-6F;

    Lanes& weights = weights_[feature * blocks_ + block];
    const Lanes slope = expected - observed_[block] + l2 * weights;
    const Lanes free = weights - slope / curvature;
    const Lanes shrunk = free - LaneClamp(free, l1 / curvature);
    const Lanes step = LaneClamp(shrunk - weights, AllLanes(kLongestStep));
    weights += step;
    const Lanes pull = LaneMax(LaneAbs(slope) - kCloseToMoving * l1, Lanes{});
    awake_[feature * blocks_ + block] = LaneSum(LaneAbs(weights) + pull) > 0;
    if (LaneSum(LaneAbs(step)) == 0) return false;

    const Lanes factors = LaneExp(step);
    for (const uint32_t example : examples) odds[example] *= factors;
    return true;
  }

  const Problem& problem_;
  const LogisticOptions& options_;
  const size_t blocks_;
  const size_t bias_;              // One more feature, which every example has.
  std::vector<uint32_t> columns_;  // The examples of each feature.
  std::vector<size_t> column_starts_;
  std::vector<Lanes> weights_;  // By feature and block.
  std::vector<uint8_t> awake_;
  // exp(score), by block and example. With binary features a step only multiplies these.
  std::vector<Lanes> odds_;
  std::vector<float> scales_;  // For a softmax, what turns an example's odds into probabilities.
  std::vector<Lanes> observed_;
};

}  // namespace

LinearModel TrainLogistic(const Problem& problem, const LogisticOptions& options) {
  return LogisticSolver(problem, options).Solve();
}

}  // namespace weft
