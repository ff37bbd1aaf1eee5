#include <linear.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "base/random.h"
#include "learn/logistic.h"
#include "learn/svm.h"
#include "tests/lib/learn/noisy_problem.h"
#include "tests/support/support.h"

namespace weft {
namespace {

// LIBLINEAR's weights for one outcome against the rest, and then its bias or 0.
std::vector<double> LiblinearWeights(const Problem& examples, uint32_t outcome, int solver,
                                     double cost, bool with_bias) {
  const int features = static_cast<int>(examples.keys.size());
  std::vector<std::vector<feature_node>> rows(examples.size());
  std::vector<feature_node*> x;
  std::vector<double> y;
  for (size_t i = 0; i < examples.size(); ++i) {
    for (const uint32_t id : examples.Features(i)) rows[i].push_back({static_cast<int>(id) + 1, 1});
    rows[i].push_back({features + 1, with_bias ? 1.0 : 0.0});
    rows[i].push_back({-1, 0});
    x.push_back(rows[i].data());
    y.push_back(examples.answers[i] == outcome ? 1 : -1);
  }
  const problem data = {static_cast<int>(y.size()), features + 1, y.data(), x.data(), -1};
  parameter settings = {};
  settings.solver_type = solver;
  settings.eps = 1e-7;
  settings.C = cost;
  set_print_string_function([](const char*) {});
  model* trained = train(&data, &settings);
  std::vector<double> weights(trained->w, trained->w + features + 1);
  free_and_destroy_model(&trained);
  return weights;
}

void ExpectAsLiblinear(const Problem& examples, const LinearModel& ours, int solver, double cost) {
  for (uint32_t k = 0; k < kTestOutcomes; ++k) {
    const std::vector<double> theirs = LiblinearWeights(examples, k, solver, cost, true);
    EXPECT_NEAR(ours.biases[k], theirs.back(), 2e-3);
    for (size_t f = 0; f < examples.keys.size(); ++f) {
      EXPECT_NEAR(ours.Weight(f, k), theirs[f], 2e-3);
    }
  }
}

TEST(Logistic, WithL2EqualsLiblinear) {
  const Problem examples = NoisyProblem(200);
  ExpectAsLiblinear(examples, TrainLogistic(examples, {false, 0, 2, 2, 400}), L2R_LR, 0.5);
}

// Weights under L1 alone need not be unique, but the least objective is.
TEST(Logistic, WithL1ReachesLiblinearsObjectiveAndIsSparse) {
  const Problem examples = NoisyProblem(200);
  const LinearModel ours = TrainLogistic(examples, {false, 2, 0, 1e9, 1000});
  const auto objective = [&](uint32_t k, const auto& weight) {
    double total = 0;
    for (size_t f = 0; f < examples.keys.size(); ++f) total += 2 * std::abs(weight(f));
    for (size_t i = 0; i < examples.size(); ++i) {
      double score = 0;
      for (const uint32_t f : examples.Features(i)) score += weight(f);
      total += std::log1p(std::exp(examples.answers[i] == k ? -score : score));
    }
    return total;
  };
  for (uint32_t k = 0; k < kTestOutcomes; ++k) {
    const std::vector<double> theirs = LiblinearWeights(examples, k, L1R_LR, 0.5, false);
    EXPECT_NEAR(objective(k, [&](size_t f) { return ours.Weight(f, k); }),
                objective(k, [&](size_t f) { return theirs[f]; }), 0.01);
  }
  EXPECT_GT(std::count(ours.weights.begin(), ours.weights.end(), 0), 15);
}

TEST(Logistic, MulticlassWithOffsetsMeetsTheOptimalityConditions) {
  const Problem examples = NoisyProblem(200, true);
  const LogisticOptions options = {true, 1, 0.5, 0.5, 600};
  const LinearModel ours = TrainLogistic(examples, options);
  LinearModel gradient(examples);
  for (size_t i = 0; i < examples.size(); ++i) {
    std::vector<double> odds(kTestOutcomes);
    double total = 0;
    for (size_t k = 0; k < kTestOutcomes; ++k) {
      double score = ours.biases[k] + examples.offsets[i * kTestOutcomes + k];
      for (const uint32_t f : examples.Features(i)) score += ours.Weight(f, k);
      odds[k] = std::exp(score);
      total += odds[k];
    }
    for (size_t k = 0; k < kTestOutcomes; ++k) {
      const double error = odds[k] / total - (examples.answers[i] == k ? 1 : 0);
      gradient.biases[k] += error;
      for (const uint32_t f : examples.Features(i)) gradient.Weight(f, k) += error;
    }
  }
  for (size_t k = 0; k < kTestOutcomes; ++k) {
    EXPECT_NEAR(gradient.biases[k] + options.bias_l2 * ours.biases[k], 0, 0.01);
  }
  for (size_t i = 0; i < ours.weights.size(); ++i) {
    const double weight = ours.weights[i];
    const double slope = gradient.weights[i] + options.l2 * weight;
    if (weight == 0) {
      EXPECT_LE(std::abs(slope), options.l1 + 0.01);
    } else {
      EXPECT_NEAR(slope, weight > 0 ? -options.l1 : options.l1, 0.01);
    }
  }
}

TEST(Svm, EqualsLiblinear) {
  const Problem examples = NoisyProblem(200);
  const std::vector<float> emphasis(examples.keys.size(), 1);
  ExpectAsLiblinear(examples, TrainSvm(examples, emphasis, {0.1, 200, false}), L2R_L2LOSS_SVC, 0.1);
}

TEST(Svm, CalibrationRecoversASigmoid) {
  Random random(9);
  std::vector<Decision> decisions(20'000);
  for (Decision& decision : decisions) {
    decision.value = static_cast<float>(4 * random.Uniform() - 2);
    decision.positive = random.Uniform() < 1 / (1 + std::exp(-1.5 * decision.value + 0.7));
  }
  const Sigmoid fit = FitSigmoid(decisions, {3, 0});
  EXPECT_NEAR(fit.slope, 1.5, 0.06);
  EXPECT_NEAR(fit.intercept, -0.7, 0.06);

  const Sigmoid separable = FitSigmoid({{1, true}, {-1, false}}, {3, 0});
  EXPECT_NEAR(separable.slope, 3.087, 0.01);  // Solves slope - 3 = 2 / (1 + exp(slope)).
}

TEST(Svm, CalibratedScoresExpectEachOutcomeAsOftenAsItOccurs) {
  const Problem examples = NoisyProblem(2000);
  const auto worst_error = [&](bool calibrate) {
    const LinearModel ours =
        TrainSvm(examples, std::vector<float>(examples.keys.size(), 1), {0.05, 8, calibrate});
    double worst = 0;
    for (size_t k = 0; k < kTestOutcomes; ++k) {
      double surplus = 0;
      for (size_t i = 0; i < examples.size(); ++i) {
        double score = ours.biases[k];
        for (const uint32_t f : examples.Features(i)) score += ours.Weight(f, k);
        surplus += 1 / (1 + std::exp(-score)) - (examples.answers[i] == k ? 1 : 0);
      }
      worst = std::max(worst, std::abs(surplus) / static_cast<double>(examples.size()));
    }
    return worst;
  };
  EXPECT_LT(worst_error(true), 0.04);
  EXPECT_GT(worst_error(false), 0.15);
}

}  // namespace
}  // namespace weft
