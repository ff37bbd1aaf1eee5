#ifndef WEFT_ENGINES_FST_PAIR_TABLE_H_
#define WEFT_ENGINES_FST_PAIR_TABLE_H_

#include <array>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "bilanguage/bilanguage.h"

namespace weft {

class WordAligner;

// A pair that the transducer offers. Those of one source word are neighbours, most frequent first.
using ChoiceId = uint32_t;

// The only choice for a word that has no other: it is copied.
inline constexpr ChoiceId kCopyChoice = 0;
inline constexpr ChoiceId kNoChoice = UINT32_MAX;

// The choices [begin, end), never empty.
struct ChoiceRange {
  ChoiceId begin = kCopyChoice;
  ChoiceId end = kCopyChoice + 1;

  uint32_t size() const { return end - begin; }
};

// The most frequent pairs of each source word, and their scores out of context. Immutable,
// mappable, thread-safe and cheap to copy.
class PairTable {
 public:
  // A set of one word's choices fits in 64 bits.
  static constexpr int kMostChoices = 64;

  // ln of p(label | source) and p(source | label) by counts, then of the same by word alignment.
  using Scores = std::array<float, 4>;

  // Without an aligner, the last two scores are 0.
  static PairTable Build(const Bilanguage& bilanguage, const WordAligner* aligner,
                         int choices_per_word);

  static absl::StatusOr<PairTable> Load(const PartReader& part, const Bilanguage& bilanguage);
  void Save(const PartWriter& part) const;

  // Every choice is below this.
  size_t size() const { return pairs_.size(); }

  ChoiceRange ChoicesOf(WordId source) const {
    if (source + size_t{1} >= first_choices_.size() ||
        first_choices_[source] == first_choices_[source + 1]) {
      return {};
    }
    return {first_choices_[source], first_choices_[source + 1]};
  }

  WordId SourceOf(ChoiceId choice) const;

  // The target words; for kCopyChoice, one kUnknownWord.
  WordSpan WordsOf(ChoiceId choice) const;
  const Scores& ScoresOf(ChoiceId choice) const { return scores_[choice]; }

  // By pair; kNoChoice for one that is not offered.
  std::vector<ChoiceId> ChoicesByPair() const;

 private:
  explicit PairTable(Bilanguage bilanguage) : bilanguage_(std::move(bilanguage)) {}

  Bilanguage bilanguage_;
  Array<ChoiceId> first_choices_;  // By source word.
  Array<PairId> pairs_;
  Array<Scores> scores_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_FST_PAIR_TABLE_H_
