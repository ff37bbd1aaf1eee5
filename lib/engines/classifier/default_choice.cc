#include "engines/classifier/default_choice.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "absl/strings/str_format.h"
#include "base/hash.h"
#include "base/log.h"
#include "engines/classifier/label_examples.h"
#include "metrics/edit_distance.h"

namespace weft {
namespace {

constexpr size_t kFewestDevPairs = 20;
constexpr size_t kPlainDevWords = 20'000;
constexpr size_t kReorderingDevWords = 4'000;
constexpr int kChoiceListSize = 20;

// The share of the errors that reordering, and then each wider window, must remove.
constexpr double kReorderingGain = 0.2;
constexpr double kWiderWindowGain = 0.005;

std::vector<Symbol> SpellingSymbols(const Sentence& sentence) {
  std::vector<Symbol> symbols;
  symbols.reserve(sentence.size());
  for (const std::string& token : sentence.tokens) symbols.push_back(HashBytes(token));
  return symbols;
}

// Counts word errors on a sample of the dev set, and remembers the hypotheses that it has seen.
class DevSample {
 public:
  DevSample(const ClassifierEngine::Parts& parts, absl::Span<const Sentence> sources,
            absl::Span<const Sentence> references, size_t max_words, const Communicator& comm)
      : parts_(parts), comm_(comm) {
    size_t words = 1;
    for (const Sentence& source : sources) words += source.size();
    const size_t wanted = std::max(kFewestDevPairs, sources.size() * max_words / words);
    for (size_t i = 0; i < sources.size(); ++i) {
      if (sources[i].size() == 0 || !InEvenSample(i, sources.size(), wanted)) continue;
      items_.push_back({&sources[i], SpellingSymbols(references[i]), {}});
      reference_words_ += static_cast<double>(references[i].size());
    }
  }

  double Accuracy(double errors) const {
    return 100 - 100 * errors / std::max(reference_words_, 1.0);
  }

  // The errors of the best translations. Longer lists are kept for Optimize().
  absl::StatusOr<double> Decode(const ClassifierDefaults& defaults, int nbest = 1) {
    const ClassifierEngine engine(parts_, defaults);
    const Weights weights = engine.DefaultWeights();
    SearchOptions options;
    options.weights = &weights;
    options.nbest = nbest;
    std::vector<size_t> errors(items_.size());
    std::vector<std::vector<Seen>> seen(items_.size());
    WEFT_RETURN_IF_ERROR(comm_.TryOwn(items_.size(), [&](size_t i, int /*worker*/) -> absl::Status {
      const Item& item = items_[i];
      WEFT_ASSIGN_OR_RETURN(const auto list, engine.Translate(*item.source, options));
      errors[i] = EditDistance(SpellingSymbols(list[0].target), item.reference);
      if (nbest == 1) return absl::OkStatus();
      for (const Hypothesis& hypothesis : list) {
        seen[i].push_back({Values(hypothesis.features, weights),
                           EditDistance(SpellingSymbols(hypothesis.target), item.reference)});
      }
      return absl::OkStatus();
    }));
    comm_.AllGather(errors);
    comm_.AllGather(seen);
    double total = 0;
    for (size_t i = 0; i < items_.size(); ++i) {
      total += static_cast<double>(errors[i]);
      items_[i].seen.insert(items_[i].seen.end(), seen[i].begin(), seen[i].end());
    }
    return total;
  }

  // The reordering weights under which the kept hypotheses have the fewest errors, on a grid.
  ClassifierDefaults Optimize(const ClassifierDefaults& start) const {
    std::vector<ClassifierDefaults> trials = {start};
    for (const double lm : {0.1, 0.2, 0.35, 0.6, 1.0, 1.5}) {
      for (const double distortion : {0.05, 0.15, 0.3, 0.6, 1.0, 2.0}) {
        for (const double bonus : {0.0, 1.0, 2.0, 3.0}) {
          ClassifierDefaults& trial = trials.emplace_back(start);
          trial.lm = lm;
          trial.distortion = lm * distortion;
          trial.lm_word_bonus = lm * bonus;
        }
      }
    }
    std::vector<double> errors(trials.size());
    comm_.ForOwn(trials.size(), [&](size_t i, int /*worker*/) { errors[i] = Rerank(trials[i]); });
    comm_.AllGather(errors);
    return trials[std::min_element(errors.begin(), errors.end()) - errors.begin()];
  }

 private:
  using Vector = std::array<double, 5>;
  struct Seen {
    Vector features;
    size_t errors;
  };
  struct Item {
    const Sentence* source;
    std::vector<Symbol> reference;
    std::vector<Seen> seen;
  };

  // In the order of `weights`.
  static Vector Values(absl::Span<const NamedValues> named, const Weights& weights) {
    Vector values{};
    for (size_t k = 0; k < values.size(); ++k) {
      for (const NamedValues& entry : named) {
        if (entry.name == weights.entries()[k].name) values[k] = entry.values[0];
      }
    }
    return values;
  }

  // Each hypothesis counts by a softmax of its total, which keeps the choice from fitting noise.
  double Rerank(const ClassifierDefaults& defaults) const {
    constexpr double kSharpness = 10;
    const Weights named = ClassifierEngine(parts_, defaults).DefaultWeights();
    const Vector weights = Values(named.entries(), named);
    std::vector<double> totals;
    double errors = 0;
    for (const Item& item : items_) {
      totals.clear();
      for (const Seen& seen : item.seen) {
        totals.push_back(
            std::inner_product(weights.begin(), weights.end(), seen.features.begin(), 0.0));
      }
      const double best = *std::max_element(totals.begin(), totals.end());
      double mass = 0;
      double weighted = 0;
      for (size_t i = 0; i < totals.size(); ++i) {
        const double share = std::exp(kSharpness * (totals[i] - best));
        mass += share;
        weighted += share * static_cast<double>(item.seen[i].errors);
      }
      errors += weighted / mass;
    }
    return errors;
  }

  const ClassifierEngine::Parts& parts_;
  const Communicator& comm_;
  std::vector<Item> items_;
  double reference_words_ = 0;
};

// Walks from 0 in whichever direction helps, for as long as it does.
absl::Status ChooseWordPenalty(DevSample& sample, ClassifierDefaults& best) {
  constexpr double kStep = 0.2;
  constexpr double kLargest = 3;
  WEFT_ASSIGN_OR_RETURN(double fewest, sample.Decode(best));
  for (const double step : {-kStep, kStep}) {
    for (ClassifierDefaults trial = best; std::abs(trial.word_penalty) < kLargest;) {
      trial.word_penalty += step;
      WEFT_ASSIGN_OR_RETURN(const double errors, sample.Decode(trial));
      if (errors >= fewest) break;
      fewest = errors;
      best = trial;
    }
    if (best.word_penalty != 0) break;
  }
  return absl::OkStatus();
}

// Tunes the reordering weights at one window, and returns the errors that remain.
absl::StatusOr<double> TuneReordering(DevSample& sample, ClassifierDefaults& defaults) {
  WEFT_ASSIGN_OR_RETURN(const double before, sample.Decode(defaults, kChoiceListSize));
  const ClassifierDefaults tuned = sample.Optimize(defaults);
  WEFT_ASSIGN_OR_RETURN(const double after, sample.Decode(tuned));
  if (after < before) defaults = tuned;
  return std::min(before, after);
}

absl::StatusOr<double> ChooseWindow(DevSample& sample, std::optional<int> window,
                                    ClassifierDefaults& best) {
  const std::vector<int> windows =
      window.has_value() ? std::vector{*window, *window} : std::vector{2, 5, 10};
  double fewest = INFINITY;
  for (const int size : windows) {
    ClassifierDefaults trial = best;
    trial.window = size;
    WEFT_ASSIGN_OR_RETURN(const double errors, TuneReordering(sample, trial));
    if (errors >= fewest * (1 - kWiderWindowGain)) break;
    fewest = errors;
    best = trial;
  }
  return fewest;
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
  DevSample large(parts, sources, references, kPlainDevWords, options.comm);
  WEFT_RETURN_IF_ERROR(ChooseWordPenalty(large, defaults));
  if (parts.lm == nullptr) return defaults;

  DevSample small(parts, sources, references, kReorderingDevWords, options.comm);
  WEFT_ASSIGN_OR_RETURN(const double plain, small.Decode(defaults));
  defaults.reorder = 1;
  WEFT_ASSIGN_OR_RETURN(const double reordered, ChooseWindow(small, options.window, defaults));
  defaults.reorder = options.reorder.value_or(reordered < plain * (1 - kReorderingGain));
  LogInfo(absl::StrFormat(
      "  dev word accuracy %.1f, or %.1f with output reordering in a window of %d, which is %s",
      small.Accuracy(plain), small.Accuracy(reordered), defaults.window,
      defaults.reorder != 0 ? "on" : "off"));
  return defaults;
}

}  // namespace weft
