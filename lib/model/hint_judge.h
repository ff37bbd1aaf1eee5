// Deciding which hints reach the search, and how far it trusts them.

#ifndef WEFT_MODEL_HINT_JUDGE_H_
#define WEFT_MODEL_HINT_JUDGE_H_

#include <vector>

#include "decode/engine.h"
#include "model/requests.h"

namespace weft {

class LoadedParts;

// The hints of one sentence.
struct JudgedHints {
  std::vector<Hint> hints;            // Those that the search may use.
  std::vector<HintOutcome> outcomes;  // One for each that was given.
  // How many times their usual reward they deserve. It is 1 if the model has no checker.
  double trust = 1;
};

// Compares each hint with `own`, the model's translation by its default weights and without hints.
JudgedHints JudgeHints(const LoadedParts& loaded, const Sentence& source, const Hypothesis& own,
                       std::vector<Hint> hints);

// Adds a sentence's outcomes to its text's, where a hint has the worst fate of its sentences.
void MergeHintOutcomes(const JudgedHints& judged, const Sentence& translation,
                       std::vector<HintOutcome>& of_text);

// Weights for hints that do not name kHintTrustName were tuned without it, so it gets a weight of
// 0.
void DistrustUnlessWeighed(absl::Span<const NamedValues> given, Weights& weights);

// The feature kHintTrustName is the usual reward for agreeing with the hints, times `trust` less
// one. Being a multiple of other features, it is searched as a change in their weights.
Weights WeightsWithTrust(const Weights& weights, double trust);
void AddTrustFeature(double trust, Hypothesis& hypothesis);

}  // namespace weft

#endif  // WEFT_MODEL_HINT_JUDGE_H_
