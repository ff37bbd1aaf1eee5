#ifndef WEFT_ENGINES_FST_PAIR_WEIGHTS_H_
#define WEFT_ENGINES_FST_PAIR_WEIGHTS_H_

#include <array>

#include "decode/lattice/permutation.h"
#include "decode/weights.h"
#include "engines/fst/pair_table.h"

namespace weft {

struct PairFeatureNames {
  const char* pair_lm;  // ln p by the pair n-gram.
  const char* scores;   // Sums of PairTable::Scores.
  const char* words;    // Minus the number of target words.
  const char* drops;    // Minus the number of empty labels.
};

// Weights that suit a search with the target LM ruin one without it, so each has its own.
inline constexpr PairFeatureNames kMonotoneFeatures = {"MonotonePairLM", "MonotoneLexical",
                                                       "MonotoneWordPenalty", "MonotoneDropped"};
inline constexpr PairFeatureNames kReorderedFeatures = {"PairLM", "Lexical", "WordPenalty",
                                                        "Dropped"};

// Minus the cost of the path through a source lattice.
inline constexpr char kInputLatticeFeature[] = "InputLattice";

// The weights of the fst engine, as a search reads them.
struct PairWeights {
  PairWeights(const Weights& weights, const PairFeatureNames& names)
      : pair_lm(weights.Get(names.pair_lm)),
        words(weights.Get(names.words)),
        drops(weights.Get(names.drops)),
        input(weights.Get(kInputLatticeFeature)),
        lm(weights.Get(kLmFeature)),
        distortion(weights.Get(kDistortionFeature)) {
    for (size_t i = 0; i < scores.size(); ++i) scores[i] = weights.Get(names.scores, i);
  }

  // What a choice costs whatever its context.
  double ChoiceCost(const PairTable& table, ChoiceId choice) const {
    const size_t length = table.WordsOf(choice).size();
    double cost = length == 0 ? drops : words * length;
    for (size_t i = 0; i < scores.size(); ++i) cost -= scores[i] * table.ScoresOf(choice)[i];
    return cost;
  }

  double pair_lm;
  double words;
  double drops;
  double input;
  double lm;
  double distortion;
  std::array<double, std::tuple_size_v<PairTable::Scores>> scores;
};

}  // namespace weft

#endif  // WEFT_ENGINES_FST_PAIR_WEIGHTS_H_
