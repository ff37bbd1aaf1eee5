#include "engines/combined/weight_sets.h"

#include <utility>
#include <vector>

namespace weft {
namespace {

// Tuning starts from about the mean of the weights that it finds on the dev sets of several
// language pairs, with `own` added for one set. The engine's defaults stay as they are, since a
// saved model that was not tuned scores by them.
TuningPlan CombinedTuning(size_t max_source_words, std::vector<NamedValues> own) {
  own.insert(own.end(), {{"TranslationModel0", {0.12, 0.08, 0.03, -0.03, 0.05, -0.03, 0.04, -0.04}},
                         {"RarePair0", {-0.1, 0, -0.12}},
                         {"Unlinked0", {0.2, 0.15}},
                         {"PhrasePenalty0", {0.05}},
                         {"UnknownWord0", {-0.25, -0.17}},
                         {"Jump0", {0.19}},
                         {"PairLM0", {0.07}},
                         {"LexicalReordering0", {0.2, 0.05, 0.08, 0.08, 0.3, 0.06, 0.12, 0.12}}});
  return {/*rounds=*/3, /*nbest=*/30, max_source_words, std::move(own)};
}

// The cost of the CRFs and of rescoring does not fall with the beam, so this set has neither.
WeightSet FastSet(const CombinedEngine& engine) {
  WeightSet set = {
      "fast", {}, CombinedTuning(20'000, {{"WordPenalty0", {-0.15}}, {"Classifier0", {0.3}}})};
  const Weights search = DefaultSearchWeights(engine.models());
  for (const NamedValues& feature : search.entries()) {
    if (feature.name != kCrfFeatureName) set.weights.Set(feature.name, feature.values);
  }
  // Without the CRFs, which charge for each word, words need less of a bonus.
  set.weights.Set("WordPenalty0", {-0.3});
  set.beam = engine.DefaultBeam(/*usual=*/6, /*rescored=*/false);
  set.below_beam = CombinedEngine::kLeastBeamToRerank;
  return set;
}

WeightSet HintsSet(const CombinedEngine& engine) {
  WeightSet set = {"hints", engine.WithRescoring(DefaultSearchWeights(engine.models(),
                                                                      /*with_hints=*/true))};
  set.takes_hints = true;
  return set;
}

}  // namespace

EngineEntry WithWeightSets(const std::shared_ptr<const CombinedEngine>& engine) {
  EngineEntry entry("combined", engine, /*rank=*/0,
                    CombinedTuning(30'000, {{"WordPenalty0", {-0.38}},
                                            {"Classifier0", {0.2}},
                                            {kCrfFeatureName, {0.14, 0.11}}}));
  entry.sets.push_back(FastSet(*engine));
  entry.sets.push_back(HintsSet(*engine));
  return entry;
}

}  // namespace weft
