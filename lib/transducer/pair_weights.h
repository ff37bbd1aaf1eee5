#ifndef WEFT_TRANSDUCER_PAIR_WEIGHTS_H_
#define WEFT_TRANSDUCER_PAIR_WEIGHTS_H_

#include <array>

#include "feature/weights.h"
#include "lattice/permutation.h"
#include "transducer/pair_table.h"

namespace weft {

inline constexpr char kPairLmFeature[] = "PairLM";          // ln p by the pair n-gram.
inline constexpr char kPairScoresFeature[] = "Lexical";     // Sums of PairTable::Scores.
inline constexpr char kPairWordsFeature[] = "WordPenalty";  // Minus the number of target words.
inline constexpr char kPairDropsFeature[] = "Dropped";      // Minus the number of empty labels.
inline constexpr char kInputLatticeFeature[] =
    "InputLattice";  // Minus the cost of the source path.

// The weights of the fst engine, as the search reads them.
struct PairWeights {
  explicit PairWeights(const Weights& weights)
      : pair_lm(weights.Get(kPairLmFeature)),
        words(weights.Get(kPairWordsFeature)),
        drops(weights.Get(kPairDropsFeature)),
        input(weights.Get(kInputLatticeFeature)),
        lm(weights.Get(kLmFeature)),
        distortion(weights.Get(kDistortionFeature)) {
    for (size_t i = 0; i < scores.size(); ++i) scores[i] = weights.Get(kPairScoresFeature, i);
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

#endif  // WEFT_TRANSDUCER_PAIR_WEIGHTS_H_
