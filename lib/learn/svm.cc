#include "learn/svm.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/random.h"

namespace weft {
namespace {

// A margin of one is about this many units of log odds.
constexpr Sigmoid kUsualSigmoid = {3, 0};

constexpr size_t kSvmFolds = 4;

// No further fold is trained once this many examples have been held out.
constexpr size_t kEnoughHeldOut = 200;

// One outcome against the rest. Training may go on with further examples.
class BinarySvm {
 public:
  BinarySvm(const Problem& problem, absl::Span<const float> emphasis, uint32_t outcome,
            const SvmOptions& options)
      : problem_(problem),
        emphasis_(emphasis),
        outcome_(outcome),
        options_(options),
        weights_(problem.keys.size()),
        duals_(problem.size()) {}

  void Train(const std::vector<uint32_t>& examples) {
    // Most examples lie far outside the margin, and a look at them now and then is enough.
    constexpr int kPassesPerFullPass = 4;
    constexpr float kFarOutside = 1.1F;
    Random random(outcome_);
    std::vector<uint32_t> active;
    for (int pass = 0; pass < options_.passes; ++pass) {
      if (pass % kPassesPerFullPass == 0) active = examples;
      random.Shuffle(active);
      size_t kept = 0;
      for (const uint32_t example : active) {
        if (Step(example) < kFarOutside || duals_[example] > 0) active[kept++] = example;
      }
      active.resize(kept);
    }
  }

  Decision Decide(uint32_t example) const {
    float value = bias_;
    for (const uint32_t feature : problem_.Features(example)) value += weights_[feature];
    return {value, problem_.answers[example] == outcome_};
  }

  void Export(Sigmoid sigmoid, LinearModel& model) const {
    model.biases[outcome_] = static_cast<float>(sigmoid.slope * bias_ + sigmoid.intercept);
    for (size_t feature = 0; feature < weights_.size(); ++feature) {
      model.Weight(feature, outcome_) = static_cast<float>(sigmoid.slope * weights_[feature]);
    }
  }

 private:
  // Returns the example's margin before the step.
  float Step(uint32_t example) {
    const Decision decision = Decide(example);
    const float sign = decision.positive ? 1 : -1;
    const float margin = sign * decision.value;
    float& dual = duals_[example];
    if (dual == 0 && margin >= 1) return margin;

    const absl::Span<const uint32_t> features = problem_.Features(example);
    const auto ridge = static_cast<float>(0.5 / options_.cost);
    float curvature = 1 + ridge;
    for (const uint32_t feature : features) curvature += emphasis_[feature];
    const float next = std::max(dual - (margin - 1 + ridge * dual) / curvature, 0.0F);
    const float change = sign * (next - dual);
    dual = next;
    bias_ += change;
    for (const uint32_t feature : features) weights_[feature] += change * emphasis_[feature];
    return margin;
  }

  const Problem& problem_;
  absl::Span<const float> emphasis_;
  uint32_t outcome_;
  const SvmOptions& options_;
  std::vector<float> weights_;
  float bias_ = 0;
  std::vector<float> duals_;
};

// Decisions on examples that the deciding machine was not trained on.
std::vector<Decision> CrossValidate(const Problem& problem, absl::Span<const float> emphasis,
                                    uint32_t outcome, const SvmOptions& options) {
  std::vector<Decision> decisions;
  for (size_t fold = 0; fold < kSvmFolds && decisions.size() < kEnoughHeldOut; ++fold) {
    std::vector<uint32_t> training;
    std::vector<uint32_t> held_out;
    for (uint32_t example = 0; example < problem.size(); ++example) {
      (example % kSvmFolds == fold ? held_out : training).push_back(example);
    }
    BinarySvm svm(problem, emphasis, outcome, options);
    svm.Train(training);
    for (const uint32_t example : held_out) decisions.push_back(svm.Decide(example));
  }
  return decisions;
}

}  // namespace

Sigmoid FitSigmoid(absl::Span<const Decision> decisions, Sigmoid prior) {
  constexpr int kMostSteps = 30;
  Sigmoid fit = prior;
  for (int step = 0; step < kMostSteps; ++step) {
    // The gradient g and the Hessian h, starting from the prior's.
    double g_slope = fit.slope - prior.slope;
    double g_intercept = fit.intercept - prior.intercept;
    double h_slope = 1;
    double h_intercept = 1;
    double h_both = 0;
    for (const Decision decision : decisions) {
      const double value = decision.value;
      const double p = 1 / (1 + std::exp(-fit.slope * value - fit.intercept));
      const double error = decision.positive ? p - 1 : p;
      g_slope += error * value;
      g_intercept += error;
      h_slope += p * (1 - p) * value * value;
      h_both += p * (1 - p) * value;
      h_intercept += p * (1 - p);
    }
    const double determinant = h_slope * h_intercept - h_both * h_both;
    const double d_slope = (h_intercept * g_slope - h_both * g_intercept) / determinant;
    const double d_intercept = (h_slope * g_intercept - h_both * g_slope) / determinant;
    // A long Newton step can overshoot.
    const double length = std::abs(d_slope) + std::abs(d_intercept);
    fit.slope -= d_slope / std::max(length, 1.0);
    fit.intercept -= d_intercept / std::max(length, 1.0);
    if (length < 1e-2) break;
  }
  return fit;
}

LinearModel TrainSvm(const Problem& problem, absl::Span<const float> emphasis,
                     const SvmOptions& options) {
  LinearModel model(problem);
  std::vector<uint32_t> everyone(problem.size());
  std::iota(everyone.begin(), everyone.end(), 0);
  for (uint32_t outcome = 0; outcome < problem.outcomes; ++outcome) {
    BinarySvm svm(problem, emphasis, outcome, options);
    svm.Train(everyone);
    svm.Export(options.calibrate
                   ? FitSigmoid(CrossValidate(problem, emphasis, outcome, options), kUsualSigmoid)
                   : Sigmoid{1, 0},
               model);
  }
  return model;
}

}  // namespace weft
