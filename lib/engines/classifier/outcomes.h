#ifndef WEFT_ENGINES_CLASSIFIER_OUTCOMES_H_
#define WEFT_ENGINES_CLASSIFIER_OUTCOMES_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "bilanguage/bilanguage.h"

namespace weft {

// What each source word's classifier chooses among. The word's frequent labels are an outcome each.
// The others are pooled in a last outcome, which they share by frequency: that bounds the work for
// a word however many labels it has, and leaves none without a probability.
class Outcomes {
 public:
  // `limit` is the most outcomes for a word. With 1, labels go by frequency alone.
  Outcomes(const Bilanguage& bilanguage, size_t limit);

  const Bilanguage& bilanguage() const { return bilanguage_; }

  // 0 for a word that training never saw.
  size_t Count(WordId word) const { return word < counts_.size() ? counts_[word] : 0; }

  // The outcome of a pair.
  size_t Of(PairId pair) const {
    const WordId word = bilanguage_.SourceOf(pair);
    return std::min<size_t>(pair - bilanguage_.PairsOf(word).begin, counts_[word] - 1);
  }

  // Whether a pair shares its outcome, and the log of its share.
  bool IsPooled(PairId pair) const { return log_shares_[pair] < 0; }
  float LogShare(PairId pair) const { return log_shares_[pair]; }

  // The log relative frequency of each of a word's outcomes.
  absl::Span<const float> LogPriors(WordId word) const {
    return {log_priors_.data() + bilanguage_.PairsOf(word).begin, Count(word)};
  }

  // The same as log odds against the rest.
  absl::Span<const float> PriorLogOdds(WordId word) const {
    return {prior_log_odds_.data() + bilanguage_.PairsOf(word).begin, Count(word)};
  }

 private:
  Bilanguage bilanguage_;
  std::vector<uint16_t> counts_;
  std::vector<float> log_shares_;
  std::vector<float> log_priors_;  // By the outcome's first pair.
  std::vector<float> prior_log_odds_;
};

// Turns each outcome's log odds against the rest into log probabilities that sum to one.
void NormalizeLogOdds(absl::Span<float> scores);

// Turns the scores of a softmax into each outcome's log odds against the rest.
void SoftmaxToLogOdds(absl::Span<float> scores);

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_OUTCOMES_H_
