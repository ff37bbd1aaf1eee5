// The checker is a multinomial logistic regression. Each fault has a detector: a weighted sum of a
// few clues, which is the log odds of that fault against a sound pair. So a pair is sound only if
// every detector is quiet, and the detector that is not names the problem.

#include "check/checker.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/hash.h"
#include "base/parallel/map_in_order.h"
#include "base/status.h"
#include "check/detectors.h"
#include "learn/lbfgs.h"

namespace weft {
namespace {

// Each detector's bias and the weights of its terms, in turn.
std::vector<double> UsualWeights() {
  std::vector<double> weights;
  for (const Detector& detector : Detectors()) {
    weights.push_back(detector.bias);
    for (const DetectorTerm& term : detector.terms) weights.push_back(term.weight);
  }
  return weights;
}

// What each weight is multiplied by.
std::vector<float> TermValues(const PairEvidence& evidence) {
  std::vector<float> values;
  for (const Detector& detector : Detectors()) {
    values.push_back(1);
    for (const DetectorTerm& term : detector.terms)
      values.push_back((evidence.*term.side).clues[term.clue]);
  }
  return values;
}

using FaultOdds = std::array<double, kFaults>;

FaultOdds OddsOfFaults(absl::Span<const double> weights, absl::Span<const float> values) {
  FaultOdds odds;
  size_t at = 0;
  for (int fault = 0; fault < kFaults; ++fault) {
    double sum = 0;
    for (const size_t end = at + 1 + Detectors()[fault].terms.size(); at < end; ++at) {
      sum += weights[at] * values[at];
    }
    odds[fault] = std::exp(std::clamp(sum, -60.0, 60.0));
  }
  return odds;
}

// Minus the log probability of an example's label, times the weight of its kind.
double ExampleLoss(absl::Span<const float> values, Fault label, absl::Span<const double> weights,
                   absl::Span<double> gradient) {
  const FaultOdds odds = OddsOfFaults(weights, values);
  const double all = std::accumulate(odds.begin(), odds.end(), 1.0);
  const double weight = label == kFaults ? 1 : Detectors()[label].prior_odds;
  size_t at = 0;
  for (int fault = 0; fault < kFaults; ++fault) {
    const double slope = weight * (odds[fault] / all - (label == fault ? 1 : 0));
    for (const size_t end = at + 1 + Detectors()[fault].terms.size(); at < end; ++at) {
      gradient[at] += slope * values[at];
    }
  }
  return weight * std::log(all / (label == kFaults ? 1 : odds[label]));
}

}  // namespace

std::vector<CheckerExample> MakeCheckerExamples(const LanguageProfiles& profiles,
                                                const WordAligner& aligner,
                                                absl::Span<const SentencePair> pairs, uint64_t seed,
                                                int threads) {
  const auto examine = [&](size_t index, int /*worker*/) {
    const auto gather = [&](const SentencePair& pair) {
      return GatherEvidence(profiles, aligner, pair.source, pair.target);
    };
    Random random(HashCombine(seed, index));
    std::vector<CheckerExample> some = {{gather(pairs[index])}};
    for (int each = 0; each < kFaults; ++each) {
      const auto fault = static_cast<Fault>(each);
      if (const auto damaged = Damage(pairs, index, fault, profiles, random)) {
        some.push_back({gather(*damaged), fault});
      }
    }
    return some;
  };
  std::vector<CheckerExample> examples;
  MapInOrder(pairs.size(), 32, threads, examine, [&](size_t, const auto& some) {
    examples.insert(examples.end(), some.begin(), some.end());
  });
  return examples;
}

Checker::Checker() : weights_(UsualWeights()) {}

Checker Checker::Fit(absl::Span<const CheckerExample> examples, std::bitset<kFaults> left_out) {
  constexpr double kNever = -1e3;
  constexpr double kPlainlyWrong = 0.05;
  constexpr double kPullToUsual = 1;
  Checker checker;
  size_t bias = 0;
  for (int fault = 0; fault < kFaults; bias += 1 + Detectors()[fault++].terms.size()) {
    if (left_out[fault]) checker.weights_[bias] = kNever;
  }
  std::vector<std::pair<std::vector<float>, Fault>> rows;
  for (const CheckerExample& example : examples) {
    // A real corpus has wrong pairs too, and they must not teach what is sound.
    const bool teaches = example.fault == kFaults
                             ? checker.Judge(example.evidence).probability > kPlainlyWrong
                             : !left_out[example.fault];
    if (teaches) rows.emplace_back(TermValues(example.evidence), example.fault);
  }
  const auto loss = [&](absl::Span<const double> weights, absl::Span<double> gradient) {
    double sum = 0;
    for (const auto& [values, label] : rows) sum += ExampleLoss(values, label, weights, gradient);
    return sum;
  };
  const std::vector<double> units(checker.weights_.size(), 1);
  checker.weights_ = MinimizeNear(checker.weights_, units, kPullToUsual, loss);
  return checker;
}

absl::StatusOr<Checker> Checker::Load(const PartReader& part) {
  WEFT_ASSIGN_OR_RETURN(const Array<double> weights, part.Get<double>("weights"));
  Checker checker;
  if (weights.size() != checker.weights_.size()) return part.Damaged("weights");
  checker.weights_.assign(weights.begin(), weights.end());
  return checker;
}

void Checker::Save(const PartWriter& part) const { part.Put("weights", weights_); }

Verdict Checker::Judge(const PairEvidence& evidence) const {
  const FaultOdds odds = OddsOfFaults(weights_, TermValues(evidence));
  Verdict verdict;
  verdict.probability = 1 / std::accumulate(odds.begin(), odds.end(), 1.0);
  if (verdict.probability >= 0.5) return verdict;
  std::array<int, kFaults> order;
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return odds[a] > odds[b]; });
  for (const int fault : order) {
    const Detector& detector = Detectors()[fault];
    // One fault stirs several detectors, so a further one must be nearly as sure. Those of negation
    // and numbers read clues of their own.
    const bool apart =
        detector.kind == ProblemKind::kNegation || detector.kind == ProblemKind::kNumber;
    const double least = apart ? 1 : std::max(1.0, odds[order[0]] / 3);
    if (fault != order[0] && odds[fault] < least) continue;
    verdict.problems.push_back(
        {detector.kind,
         detector.in_source != nullptr ? evidence.source.*detector.in_source : ProblemSpan(),
         detector.in_target != nullptr ? evidence.target.*detector.in_target : ProblemSpan()});
  }
  return verdict;
}

}  // namespace weft
