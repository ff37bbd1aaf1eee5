#ifndef WEFT_ALIGN_WORD_ALIGNER_H_
#define WEFT_ALIGN_WORD_ALIGNER_H_

#include <memory>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"
#include "text/alignment.h"

namespace weft {

struct AlignerTables;

// The word that an unaligned word is said to translate.
inline constexpr WordId kNullWord = kBeginSentence;

// The lexical probability, in both directions, of an unknown word and its copy.
inline constexpr float kCopyProbability = 0.5F;

// A trained word alignment model of both directions. Ids are those of the training corpus, and
// may be kUnknownWord. Immutable, mappable, thread-safe and cheap to copy.
class WordAligner {
 public:
  explicit WordAligner(std::shared_ptr<const AlignerTables> tables) : tables_(std::move(tables)) {}

  static absl::StatusOr<WordAligner> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  // Sorted, symmetrised links for a pair of any length. With the tokens' spellings, one for each
  // id, an unknown word is linked to its copy.
  Links Align(WordSpan source, WordSpan target, absl::Span<const std::string> source_tokens = {},
              absl::Span<const std::string> target_tokens = {}) const;

  // Smoothed lexical probabilities, never 0. The given word may be kNullWord.
  float TargetGivenSource(WordId target, WordId source) const;
  float SourceGivenTarget(WordId source, WordId target) const;

  // Both at the price of one, for two real words.
  struct Probabilities {
    float target_given_source = 0;
    float source_given_target = 0;
  };
  Probabilities Lookup(WordId source, WordId target) const;

  // Relative frequencies in the training corpus, never 0.
  float SourceUnigram(WordId source) const;
  float TargetUnigram(WordId target) const;

  const AlignerTables& tables() const { return *tables_; }

 private:
  std::shared_ptr<const AlignerTables> tables_;
};

}  // namespace weft

#endif  // WEFT_ALIGN_WORD_ALIGNER_H_
