#ifndef WEFT_ENGINES_COMBINED_PHRASE_PAIR_SCORES_H_
#define WEFT_ENGINES_COMBINED_PHRASE_PAIR_SCORES_H_

#include <array>
#include <cstdint>
#include <vector>

#include "engines/combined/phrase/estimation.h"
#include "engines/combined/phrase/lexicon.h"
#include "engines/combined/phrase/pair_groups.h"
#include "engines/combined/phrase/phrase_counts.h"

namespace weft {

// Gives counted phrase pairs their probabilities and orientations. Immutable and thread-safe.
class PhrasePairScorer {
 public:
  // The sum over the pairs of one source or target phrase.
  struct PhraseSum {
    OrientationCounts counts;
    uint32_t pairs = 0;
    float discount = 0;

    void Add(const PhraseSum& other);
  };

  // Only the `wanted` pairs may be scored. All but that and `links` must outlive this.
  PhrasePairScorer(const ParallelCorpus& corpus, const CorpusLinks& links,
                   const CountedPairs& counted, const std::vector<bool>& wanted,
                   const PhraseEvidence& evidence, int threads);

  // Over the pairs [begin, end).
  PhraseSum Sum(size_t begin, size_t end) const;

  // All but its order, word pairs and LM estimates. `source` is the sum over the pair's source
  // phrase.
  PhrasePair Score(size_t i, const PhraseSum& source) const;

 private:
  struct Total {
    uint32_t count = 0;
    void Add(const Total& other) { count += other.count; }
  };
  // What one pair has in common with others.
  struct Sums {
    PhraseSum source;
    PhraseSum target;
    OrientationCounts classes;
    Total source_classes;
    Total target_classes;
  };

  void EstimateDiscounts();
  float Discount(float count) const { return discounts_[count >= 3 ? 2 : count >= 2 ? 1 : 0]; }
  PhraseSum Own(const OrientationCounts& counts) const {
    return {counts, 1, Discount(counts.Total())};
  }
  void SetFrequencies(float count, const Sums& sums, PhrasePair& pair) const;
  void SetLexicalScores(const CountedPair& counted, PhrasePair& pair) const;
  std::array<PackedLog, kOrientations> Orientations(
      const OrientationCounts& own, const Sums& sums,
      OrientationCounts::Side OrientationCounts::*side) const;

  const ParallelCorpus& corpus_;
  const CountedPairs& counted_;
  const PhraseEvidence& evidence_;
  const LinkLexicon lexicon_;
  std::array<float, 3> discounts_ = {0.5F, 1, 1.5F};  // For counts of 1, 2 and more.
  PairGroups<PhraseSum> by_target_;
  PairGroups<OrientationCounts> by_classes_;
  PairGroups<Total> by_source_classes_;
  PairGroups<Total> by_target_classes_;
  OrientationCounts overall_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_PAIR_SCORES_H_
