#ifndef WEFT_ALIGN_WORD_ALIGNER_H_
#define WEFT_ALIGN_WORD_ALIGNER_H_

#include <memory>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/part.h"
#include "text/alignment.h"
#include "text/corpus.h"

namespace weft {

// The word that an unaligned word is said to translate.
inline constexpr WordId kNullWord = kBeginSentence;

// A trained word alignment model of both directions. Ids are those of the training corpus, and
// may be kUnknownWord. Immutable, mappable, thread-safe and cheap to copy.
class WordAligner {
 public:
  struct Tables;
  explicit WordAligner(std::shared_ptr<const Tables> tables) : tables_(std::move(tables)) {}

  static absl::StatusOr<WordAligner> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  // Sorted, symmetrised links for a pair of any length. With the tokens' spellings, one for each
  // id, an unknown word is linked to its copy.
  Links Align(WordSpan source, WordSpan target, absl::Span<const std::string> source_tokens = {},
              absl::Span<const std::string> target_tokens = {}) const;

  // Lexical probabilities; 0 for a pair too unlikely to be kept. The given word may be kNullWord.
  float TargetGivenSource(WordId target, WordId source) const;
  float SourceGivenTarget(WordId source, WordId target) const;

 private:
  std::shared_ptr<const Tables> tables_;
};

}  // namespace weft

#endif  // WEFT_ALIGN_WORD_ALIGNER_H_
