// Chooses a classifier engine's defaults by word accuracy on the dev set (Bangalore, Haffner and
// Kanthak, equation 12): first the word penalty, then the window and the weights of reordering.

#include "engines/classifier/default_choice.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_format.h"
#include "base/log.h"
#include "decode/lattice/permutation.h"
#include "tune/grid_search.h"

namespace weft {
namespace {

constexpr size_t kPlainDevWords = 20'000;
constexpr size_t kReorderingDevWords = 4'000;
constexpr int kChoiceListSize = 20;

// The share of the errors that reordering, and then each wider window, must remove.
constexpr double kReorderingGain = 0.2;
constexpr double kWiderWindowGain = 0.005;

double WordErrors(const DevTrial& trial) { return -*trial.score; }

// Output reordering in ever wider windows, each with a grid of the weights that it reads.
GridSearch ReorderingGrid(const DefaultChoiceOptions& options) {
  GridSearch grid = {{}, {}, kWiderWindowGain, options.comm};
  for (const int window :
       options.window ? std::vector(2, *options.window) : std::vector{2, 5, 10}) {
    SearchSettings& search = grid.settings.emplace_back();
    search.nbest = kChoiceListSize;
    search.reordering = Reordering::kOutput;
    search.window = window;
  }
  for (const double lm : {0.1, 0.2, 0.35, 0.6, 1.0, 1.5}) {
    for (const double distortion : {0.05, 0.15, 0.3, 0.6, 1.0, 2.0}) {
      for (const double bonus : {0.0, 1.0, 2.0, 3.0}) {
        grid.points.push_back({{kLmFeature, {lm}},
                               {kDistortionFeature, {lm * distortion}},
                               {kLmWordBonus, {lm * bonus}}});
      }
    }
  }
  return grid;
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
  const Weights start = engine.DefaultWeights();
  const auto sample = [&](size_t words) {
    return DevSet::Create(engine, start, {sources, references, words}, DevMetric::kWordErrors,
                          options.comm);
  };
  WEFT_ASSIGN_OR_RETURN(DevSet large, sample(kPlainDevWords));
  WEFT_ASSIGN_OR_RETURN(const Weights weights, WalkOneWeight(large, start, kLabelWordPenalty,
                                                             /*step=*/0.2, /*largest=*/3));
  defaults.word_penalty = weights.Get(kLabelWordPenalty);
  if (parts.lm == nullptr) return defaults;

  WEFT_ASSIGN_OR_RETURN(DevSet small, sample(kReorderingDevWords));
  WEFT_ASSIGN_OR_RETURN(const DevTrial plain, small.Score({weights}));
  WEFT_ASSIGN_OR_RETURN(const DevTrial reordered,
                        SearchGrid(small, weights, ReorderingGrid(options)));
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
