// Chooses a classifier engine's defaults by word accuracy on the dev set (Bangalore, Haffner and
// Kanthak, equation 12): first the word penalty, then the window and the weights of reordering.

#include "engines/classifier/default_choice.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "absl/strings/str_format.h"
#include "base/log.h"
#include "decode/lattice/permutation.h"
#include "engines/classifier/label_examples.h"
#include "tune/dev_set.h"

namespace weft {
namespace {

constexpr size_t kFewestDevPairs = 20;
constexpr size_t kPlainDevWords = 20'000;
constexpr size_t kReorderingDevWords = 4'000;
constexpr int kChoiceListSize = 20;

// The share of the errors that reordering, and then each wider window, must remove.
constexpr double kReorderingGain = 0.2;
constexpr double kWiderWindowGain = 0.005;

absl::StatusOr<DevSet> SampleDev(const Engine& engine, absl::Span<const Sentence> sources,
                                 absl::Span<const Sentence> references, size_t max_words,
                                 const Communicator& comm) {
  size_t words = 1;
  for (const Sentence& source : sources) words += source.size();
  const size_t wanted = std::max(kFewestDevPairs, sources.size() * max_words / words);
  const auto in_sample = [&](size_t i) { return InEvenSample(i, sources.size(), wanted); };
  return DevSet::Create(engine, sources, references, in_sample, DevMetric::kWordErrors, comm);
}

double WordErrors(const DevTrial& trial) { return -*trial.score; }

// Each hypothesis counts by a softmax of its total, which keeps the choice from fitting noise.
double ExpectedErrors(absl::Span<const DevList> pool, const Weights& named) {
  constexpr double kSharpness = 10;
  std::vector<double> weights;  // Each feature has one value.
  for (const NamedValues& entry : named.entries()) weights.push_back(entry.values[0]);
  const size_t width = 1 + weights.size();
  std::vector<double> totals;
  double errors = 0;
  for (const DevList& list : pool) {
    totals.clear();
    for (size_t row = 0; row < list.size(); row += width) {
      totals.push_back(std::inner_product(weights.begin(), weights.end(), &list[row + 1], 0.0));
    }
    const double best = *std::max_element(totals.begin(), totals.end());
    double mass = 0;
    double weighted = 0;
    for (size_t i = 0; i < totals.size(); ++i) {
      const double share = std::exp(kSharpness * (totals[i] - best));
      mass += share;
      weighted += share * list[i * width];
    }
    errors += weighted / mass;
  }
  return errors;
}

// The reordering weights under which the pooled hypotheses have the fewest errors.
Weights SearchGrid(absl::Span<const DevList> pool, const Weights& start, const Communicator& comm) {
  std::vector<Weights> grid = {start};
  for (const double lm : {0.1, 0.2, 0.35, 0.6, 1.0, 1.5}) {
    for (const double distortion : {0.05, 0.15, 0.3, 0.6, 1.0, 2.0}) {
      for (const double bonus : {0.0, 1.0, 2.0, 3.0}) {
        Weights& point = grid.emplace_back(start);
        point.Set(kLmFeature, {lm});
        point.Set(kDistortionFeature, {lm * distortion});
        point.Set(kLmWordBonus, {lm * bonus});
      }
    }
  }
  std::vector<double> errors(grid.size());
  comm.ForOwn(grid.size(),
              [&](size_t i, int /*worker*/) { errors[i] = ExpectedErrors(pool, grid[i]); });
  comm.AllGather(errors);
  return grid[std::min_element(errors.begin(), errors.end()) - errors.begin()];
}

// Walks from 0 in whichever direction helps, for as long as it does.
absl::StatusOr<Weights> TuneWordPenalty(DevSet& dev, DevTrial best) {
  constexpr double kStep = 0.2;
  constexpr double kLargest = 3;
  for (const double step : {-kStep, kStep}) {
    const auto walk = [&](const DevResult& result, DevTrial& trial) {
      const double penalty = trial.weights.Get(kLabelWordPenalty);
      trial.weights.Set(kLabelWordPenalty, {penalty + step});
      return result.is_best && std::abs(penalty) < kLargest;
    };
    WEFT_ASSIGN_OR_RETURN(best, dev.Tune(best, 0, walk));
    if (best.weights.Get(kLabelWordPenalty) != 0) break;
  }
  return best.weights;
}

// Widens the window for as long as that helps. Each window has one round of tuning: its n-best
// lists join the pool, and the best weights on the pool are decoded in turn.
absl::StatusOr<DevTrial> TuneReordering(DevSet& dev, const Weights& start,
                                        const DefaultChoiceOptions& options) {
  std::vector<DevList> pool(dev.size());
  const auto optimize = [&](const DevResult& result, DevTrial& trial) {
    if (trial.search.nbest == 1) return false;
    for (size_t i = 0; i < pool.size(); ++i) {
      pool[i].insert(pool[i].end(), result.lists[i].begin(), result.lists[i].end());
    }
    trial.weights = SearchGrid(pool, trial.weights, options.comm);
    trial.search.nbest = 1;
    return true;
  };
  DevTrial best = {start};
  for (const int window :
       options.window ? std::vector(2, *options.window) : std::vector{2, 5, 10}) {
    DevTrial trial = {best.weights};
    trial.search.nbest = kChoiceListSize;
    trial.search.reordering = Reordering::kOutput;
    trial.search.window = window;
    WEFT_ASSIGN_OR_RETURN(trial, dev.Tune(trial, 0, optimize));
    if (best.score && WordErrors(trial) >= WordErrors(best) * (1 - kWiderWindowGain)) break;
    best = trial;
  }
  return best;
}

}  // namespace

absl::StatusOr<ClassifierDefaults> ChooseClassifierDefaults(const ClassifierEngine::Parts& parts,
                                                            absl::Span<const Sentence> sources,
                                                            absl::Span<const Sentence> references,
                                                            const DefaultChoiceOptions& options) {
  ClassifierDefaults defaults;
  if (sources.size() < kFewestDevPairs) {
    defaults.reorder = options.reorder.value_or(false);
    defaults.window = options.window.value_or(defaults.window);
    return defaults;
  }
  const ClassifierEngine engine(parts, defaults);
  WEFT_ASSIGN_OR_RETURN(DevSet large,
                        SampleDev(engine, sources, references, kPlainDevWords, options.comm));
  WEFT_ASSIGN_OR_RETURN(const Weights weights, TuneWordPenalty(large, {engine.DefaultWeights()}));
  defaults.word_penalty = weights.Get(kLabelWordPenalty);
  if (parts.lm == nullptr) return defaults;

  WEFT_ASSIGN_OR_RETURN(DevSet small,
                        SampleDev(engine, sources, references, kReorderingDevWords, options.comm));
  WEFT_ASSIGN_OR_RETURN(const DevTrial plain, small.Score({weights}));
  WEFT_ASSIGN_OR_RETURN(const DevTrial reordered, TuneReordering(small, weights, options));
  defaults.window = *reordered.search.window;
  defaults.lm = reordered.weights.Get(kLmFeature);
  defaults.lm_word_bonus = reordered.weights.Get(kLmWordBonus);
  defaults.distortion = reordered.weights.Get(kDistortionFeature);
  defaults.reorder =
      options.reorder.value_or(WordErrors(reordered) < WordErrors(plain) * (1 - kReorderingGain));
  const auto accuracy = [&](const DevTrial& trial) {
    return 100 - 100 * WordErrors(trial) / std::max(small.reference_words(), 1.0);
  };
  LogInfo(absl::StrFormat(
      "  dev word accuracy %.1f, or %.1f with output reordering in a window of %d, which is %s",
      accuracy(plain), accuracy(reordered), defaults.window, defaults.reorder != 0 ? "on" : "off"));
  return defaults;
}

}  // namespace weft
