#include "lm/mixture_weights.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace weft {
namespace {

using WordList = std::vector<size_t>;

double MixedProbability(const MixtureEvidence& evidence, size_t word,
                        const std::vector<double>& weights) {
  return std::inner_product(weights.begin(), weights.end(),
                            &evidence.probabilities[word * evidence.parts], 0.0);
}

// EM from `prior`, which counts as `strength` further words.
std::vector<double> RunEm(const MixtureEvidence& evidence, const WordList& words,
                          const std::vector<double>& prior, double strength) {
  constexpr int kMostRounds = 500;
  constexpr double kTolerance = 1e-6;
  std::vector<double> weights = prior;
  std::vector<double> shares(evidence.parts);
  for (int round = 0; round < kMostRounds && !words.empty(); ++round) {
    std::fill(shares.begin(), shares.end(), 0);
    for (const size_t word : words) {
      const double scale = 1 / MixedProbability(evidence, word, weights);
      for (size_t i = 0; i < shares.size(); ++i) {
        shares[i] += scale * evidence.probabilities[word * evidence.parts + i];
      }
    }
    double change = 0;
    for (size_t i = 0; i < shares.size(); ++i) {
      const double weight = (weights[i] * shares[i] + strength * prior[i]) /
                            (static_cast<double>(words.size()) + strength);
      change = std::max(change, std::abs(weight - weights[i]));
      weights[i] = weight;
    }
    if (change < kTolerance) break;
  }
  return weights;
}

// The log likelihood of each half of each group, under weights from the other half.
double CrossValidate(const MixtureEvidence& evidence, const std::vector<WordList>& groups,
                     const std::vector<double>& prior, double strength) {
  double total = 0;
  for (const WordList& words : groups) {
    const auto middle = std::lower_bound(words.begin(), words.end(), evidence.groups.size() / 2);
    const WordList halves[2] = {{words.begin(), middle}, {middle, words.end()}};
    for (int half = 0; half < 2; ++half) {
      const std::vector<double> weights = RunEm(evidence, halves[half], prior, strength);
      for (const size_t word : halves[1 - half]) {
        total += std::log(MixedProbability(evidence, word, weights));
      }
    }
  }
  return total;
}

}  // namespace

std::vector<double> FitMixtureWeights(const MixtureEvidence& evidence) {
  WordList words(evidence.groups.size());
  std::iota(words.begin(), words.end(), 0);
  const std::vector<double> uniform(evidence.parts, 1.0 / static_cast<double>(evidence.parts));
  return RunEm(evidence, words, uniform, 0);
}

std::vector<double> FitMixtureWeightsByGroup(const MixtureEvidence& evidence, size_t groups) {
  const std::vector<double> overall = FitMixtureWeights(evidence);
  std::vector<WordList> words(groups);
  for (size_t i = 0; i < evidence.groups.size(); ++i) words[evidence.groups[i]].push_back(i);
  double best_strength = 0;
  double best_likelihood = 0;
  for (const double strength : {1000, 100, 30, 10, 3}) {
    const double likelihood = CrossValidate(evidence, words, overall, strength);
    if (best_strength != 0 && likelihood <= best_likelihood) break;
    best_strength = strength;
    best_likelihood = likelihood;
  }
  std::vector<double> weights;
  for (const WordList& group : words) {
    const std::vector<double> row = RunEm(evidence, group, overall, best_strength);
    weights.insert(weights.end(), row.begin(), row.end());
  }
  return weights;
}

}  // namespace weft
