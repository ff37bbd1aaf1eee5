#ifndef WEFT_ENGINES_COMMON_ENGINE_ENTRY_H_
#define WEFT_ENGINES_COMMON_ENGINE_ENTRY_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "decode/engine.h"

namespace weft {

// How a build tunes a set of weights.
struct TuningPlan {
  int rounds = 0;  // The most rounds of decoding and optimising. With 0, the set is not tuned.
  int nbest = 100;
  size_t max_source_words = SIZE_MAX;  // A larger dev set is sampled.
  // Weights that usually do well. Tuning starts from them, in place of the defaults of those names,
  // and stays near them.
  std::vector<NamedValues> start = {};
};

// The weights for one use of an engine. They name the features that the engine then computes.
struct WeightSet {
  std::string name;
  Weights weights;
  // A set that is not tuned itself takes the tuned weights of the default set, and so must have
  // all of that set's features.
  TuningPlan tuning = {};
  std::optional<int> beam = {};  // The beam of a request that gives none. Unset: the engine's own.
  // A request with a beam under this gets this set, unless it names an engine or gives weights.
  int below_beam = 0;
  bool takes_hints = false;  // A request with hints needs such a set.
};

// An engine as a model offers it.
struct EngineEntry {
  EngineEntry(std::string name, const std::shared_ptr<const Engine>& engine, int rank,
              TuningPlan tuning = {})
      : name(std::move(name)),
        engine(engine),
        rank(rank),
        sets({{"default", engine->DefaultWeights(), std::move(tuning)}}) {}

  // What requests and the manifest call one of `sets`: the engine's name for the default set, and
  // ENGINE-SET for any other.
  std::string NameOf(const WeightSet& set) const {
    return set.name == sets.front().name ? name : name + "-" + set.name;
  }

  std::string name;  // The same as that of its stage.
  std::shared_ptr<const Engine> engine;
  int rank;                     // A model's default engine is the one of the lowest rank.
  std::vector<WeightSet> sets;  // The default set comes first.
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_ENGINE_ENTRY_H_
