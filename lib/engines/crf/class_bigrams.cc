#include "engines/crf/class_bigrams.h"

#include <algorithm>
#include <cmath>

#include "base/parallel/checkpoints.h"
#include "learn/adagrad.h"

namespace weft {
namespace {

constexpr float kBigramRate = 0.3F;

}  // namespace

void PruneWord(const WordPotentials& word, size_t classes, const float* posteriors, float threshold,
               const ClassId (&required)[kRoles], Random& random, PrunedWord& pruned) {
  pruned.none = word.none;
  pruned.one = word.one;
  pruned.two = word.two;
  auto passed = static_cast<float>(random.Uniform()) * threshold;
  for (int role = 0; role < kRoles; ++role) {
    pruned.choices[role].clear();
    for (ClassId id = 0; id < classes; ++id) {
      const float posterior = std::abs(posteriors[role * RoleWidth(classes) + id]);
      float share = word.shares[role][id];
      if (posterior < threshold) {
        passed += posterior;
        if (passed >= threshold) {
          passed -= threshold;
        } else if (id != required[role]) {
          continue;
        }
        share *= threshold / std::max(posterior, kSoftmaxFloor);
      }
      pruned.choices[role].push_back({id, share});
    }
  }
}

double BigramLattice::LogSum(absl::Span<const PrunedWord> words, size_t classes,
                             const float* factors) {
  if (columns_.size() <= words.size()) columns_.resize(words.size() + 1);
  columns_[0].lasts = {{kBeginClass, 1, 0}};
  const auto flow = [&](const std::vector<Node>& nodes, ClassId id) {
    double sum = 0;
    for (const Node& node : nodes) sum += node.forward * factors[node.id * classes + id];
    return sum;
  };
  double total = 0;
  for (size_t j = 0; j < words.size(); ++j) {
    const PrunedWord& word = words[j];
    const std::vector<Node>& before = columns_[j].lasts;
    Column& column = columns_[j + 1];
    column.firsts.clear();
    column.lasts.clear();
    for (const auto [id, share] : word.choices[kFirstRole]) {
      column.firsts.push_back({id, flow(before, id) * share, 0});
    }
    for (const auto [id, share] : word.choices[kLastRole]) {
      const double inflow = word.one * flow(before, id) + word.two * flow(column.firsts, id);
      column.lasts.push_back({id, inflow * share, 0});
    }
    for (const auto [id, share] : word.choices[kContinueRole]) {
      double inflow = 0;
      for (const Node& node : before) inflow += node.id == id ? node.forward : 0;
      column.lasts.push_back({id, inflow * word.none * share, 0});
    }
    column.sum = 0;
    for (const Node& node : column.lasts) column.sum += node.forward;
    for (Node& node : column.lasts) node.forward /= column.sum;
    total += std::log(column.sum);
  }
  end_sum_ = flow(columns_[words.size()].lasts, kEndClass);
  return total + std::log(end_sum_);
}

void BigramLattice::SubtractExpectations(absl::Span<const PrunedWord> words, size_t classes,
                                         const float* factors, double least, Random& random,
                                         BigramGradient& gradient) {
  double passed = random.Uniform() * least;
  // The arcs from `nodes` into class `id`, after which the paths weigh `onward`.
  const auto enter = [&](std::vector<Node>& nodes, ClassId id, double onward) {
    for (Node& node : nodes) {
      const auto pair = static_cast<uint32_t>(node.id * classes + id);
      const double backward = factors[pair] * onward;
      node.backward += backward;
      const double expected = node.forward * backward;
      passed += std::min(expected, least);
      if (passed < least) continue;
      passed -= least;
      gradient.emplace_back(pair, static_cast<float>(-std::max(expected, least)));
    }
  };
  enter(columns_[words.size()].lasts, kEndClass, 1 / end_sum_);
  for (size_t j = words.size(); j-- > 0;) {
    const PrunedWord& word = words[j];
    std::vector<Node>& before = columns_[j].lasts;
    Column& column = columns_[j + 1];
    const Node* after = column.lasts.data();
    for (const auto [id, share] : word.choices[kLastRole]) {
      const double onward = (after++)->backward * share / column.sum;
      enter(before, id, onward * word.one);
      enter(column.firsts, id, onward * word.two);
    }
    for (const auto [id, share] : word.choices[kContinueRole]) {
      const double onward = (after++)->backward * share * word.none / column.sum;
      for (Node& node : before) node.backward += node.id == id ? onward : 0;
    }
    after = column.firsts.data();
    for (const auto [id, share] : word.choices[kFirstRole]) {
      enter(before, id, (after++)->backward * share);
    }
  }
}

BigramTrainer::BigramTrainer(size_t classes)
    : weights_(classes * classes),
      factors_(weights_.size(), 1),
      squares_(weights_.size(), 0.3),
      sums_(weights_.size()) {
  StartMixer();
}

void BigramTrainer::StartMixer() {
  mixer_.Start([&](size_t pair) { return weights_[pair]; }, squares_);
}

void BigramTrainer::SetFactors() {
  for (size_t pair = 0; pair < weights_.size(); ++pair) factors_[pair] = std::exp(weights_[pair]);
}

void BigramTrainer::Mix(const Communicator& comm) {
  if (comm.size() == 1) return;
  mixer_.Mix(
      comm, [&](size_t pair) -> float& { return weights_[pair]; }, absl::MakeSpan(squares_));
  SetFactors();
}

void BigramTrainer::Save(const PartWriter& part) const {
  part.Put("weights", weights_);
  part.Put("squares", squares_);
}

absl::Status BigramTrainer::Restore(const PartReader& part) {
  WEFT_RETURN_IF_ERROR(RestoreArray(part, "weights", absl::MakeSpan(weights_)));
  WEFT_RETURN_IF_ERROR(RestoreArray(part, "squares", absl::MakeSpan(squares_)));
  SetFactors();
  StartMixer();
  return absl::OkStatus();
}

void BigramTrainer::Step(absl::Span<const BigramGradient> batch) {
  for (const BigramGradient& gradient : batch) {
    for (const auto& [pair, slope] : gradient) {
      if (sums_[pair] == 0) touched_.push_back(pair);
      sums_[pair] += slope;
    }
  }
  for (const uint32_t pair : touched_) {
    AdaGradStep(std::exchange(sums_[pair], 0), kBigramRate, weights_[pair], squares_[pair]);
    factors_[pair] = std::exp(weights_[pair]);
  }
  touched_.clear();
}

std::vector<float> BigramTrainer::Finish(const CrfOptions& settings) const {
  std::vector<float> weights(weights_.size());
  for (size_t pair = 0; pair < weights.size(); ++pair) {
    weights[pair] = AdaGradShrink(weights_[pair], squares_[pair], kBigramRate,
                                  static_cast<float>(settings.l1), static_cast<float>(settings.l2));
  }
  return weights;
}

}  // namespace weft
