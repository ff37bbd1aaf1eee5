#include "learn/lbfgs.h"

#include <cmath>
#include <deque>
#include <numeric>
#include <utility>

namespace weft {
namespace {

constexpr int kLbfgsIterations = 60;
constexpr size_t kLbfgsMemory = 12;
constexpr int kLbfgsHalvings = 12;
constexpr double kLbfgsTolerance = 1e-5;  // Of the improvement so far.

double Inner(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

std::vector<double> PlusTimes(std::vector<double> a, double factor, const std::vector<double>& b) {
  for (size_t d = 0; d < a.size(); ++d) a[d] += factor * b[d];
  return a;
}

struct LbfgsPoint {
  std::vector<double> offset;  // From the prior, in units.
  std::vector<double> weights;
  std::vector<double> gradient;
  double value = 0;
};

struct LbfgsStep {
  std::vector<double> move;
  std::vector<double> gradient_change;
  double curvature = 0;
};

// The gradient times the estimate of the inverse Hessian.
std::vector<double> NewtonStep(const std::deque<LbfgsStep>& steps, std::vector<double> gradient) {
  std::vector<double> shares(steps.size());
  for (size_t i = steps.size(); i-- > 0;) {
    shares[i] = Inner(steps[i].move, gradient) / steps[i].curvature;
    gradient = PlusTimes(std::move(gradient), -shares[i], steps[i].gradient_change);
  }
  const double scale = steps.empty() ? 0.5 / std::sqrt(Inner(gradient, gradient))
                                     : steps.back().curvature / Inner(steps.back().gradient_change,
                                                                      steps.back().gradient_change);
  for (double& value : gradient) value *= scale;
  for (size_t i = 0; i < steps.size(); ++i) {
    const double back = Inner(steps[i].gradient_change, gradient) / steps[i].curvature;
    gradient = PlusTimes(std::move(gradient), shares[i] - back, steps[i].move);
  }
  return gradient;
}

}  // namespace

std::vector<double> MinimizeNear(absl::Span<const double> prior, absl::Span<const double> unit,
                                 double l2, TuningLoss loss) {
  const auto evaluate = [&](std::vector<double> offset) {
    LbfgsPoint at = {
        std::move(offset), {prior.begin(), prior.end()}, std::vector<double>(unit.size())};
    for (size_t d = 0; d < unit.size(); ++d) {
      if (unit[d] > 0) at.weights[d] += at.offset[d] / unit[d];
    }
    at.value = loss(at.weights, absl::MakeSpan(at.gradient)) + l2 / 2 * Inner(at.offset, at.offset);
    for (size_t d = 0; d < unit.size(); ++d) {
      at.gradient[d] = unit[d] > 0 ? at.gradient[d] / unit[d] + l2 * at.offset[d] : 0;
    }
    return at;
  };
  LbfgsPoint point = evaluate(std::vector<double>(unit.size()));
  const double first_value = point.value;
  std::deque<LbfgsStep> steps;
  for (int i = 0; i < kLbfgsIterations && Inner(point.gradient, point.gradient) > 0; ++i) {
    const std::vector<double> direction = NewtonStep(steps, point.gradient);
    const double promised = 1e-4 * Inner(direction, point.gradient);
    LbfgsPoint next;
    bool lower = false;
    for (int halvings = 0; !lower && halvings <= kLbfgsHalvings; ++halvings) {
      const double length = std::ldexp(1.0, -halvings);
      next = evaluate(PlusTimes(point.offset, -length, direction));
      lower = next.value < point.value - length * promised;
    }
    if (!lower) break;
    LbfgsStep step = {PlusTimes(next.offset, -1, point.offset),
                      PlusTimes(next.gradient, -1, point.gradient)};
    step.curvature = Inner(step.move, step.gradient_change);
    if (step.curvature > 0) steps.push_back(std::move(step));
    if (steps.size() > kLbfgsMemory) steps.pop_front();
    const double improvement = point.value - next.value;
    point = std::move(next);
    if (improvement < kLbfgsTolerance * (first_value - point.value)) break;
  }
  return point.weights;
}

}  // namespace weft
