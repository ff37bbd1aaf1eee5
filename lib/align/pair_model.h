#ifndef WEFT_ALIGN_PAIR_MODEL_H_
#define WEFT_ALIGN_PAIR_MODEL_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "align/hmm.h"
#include "align/tables.h"
#include "corpus/corpus.h"
#include "text/alignment.h"

namespace weft {

// An HMM takes cubic time, so a pair with a longer side is cut.
inline constexpr size_t kLongestPiece = 256;

// The fewest pieces, of equal shares of both sides, that are short enough. None has an empty side.
std::vector<Segment> CutIntoPieces(size_t source_size, size_t target_size);

template <typename T>
absl::Span<const T> SourceOf(const Segment& piece, absl::Span<const T> sentence) {
  return sentence.subspan(piece.source_begin, piece.source_end - piece.source_begin);
}
template <typename T>
absl::Span<const T> TargetOf(const Segment& piece, absl::Span<const T> sentence) {
  return sentence.subspan(piece.target_begin, piece.target_end - piece.target_begin);
}

// Both directions of one sentence pair. Scratch space, to be reused from pair to pair.
class PairModel {
 public:
  // See WordAligner::Align().
  Links Align(const AlignerTables& tables, WordSpan source, WordSpan target,
              absl::Span<const std::string> source_tokens = {},
              absl::Span<const std::string> target_tokens = {});

  // Looks up the emission probabilities of one piece.
  void Load(const AlignerTables& tables, WordSpan source, WordSpan target,
            absl::Span<const std::string> source_tokens = {},
            absl::Span<const std::string> target_tokens = {});

  // Posteriors of both HMMs for the piece that was loaded.
  void InferHmms(const AlignerTables& tables, WordSpan source, WordSpan target);

  DirectionalModel& forward() { return forward_; }    // Emits the target.
  DirectionalModel& backward() { return backward_; }  // Emits the source.

  // The lexicon slot of each word pair, a row for each source word.
  absl::Span<const size_t> slots() const { return slots_; }

 private:
  absl::Span<const JumpWeights* const> JumpsOver(const AlignerSide& side, WordSpan words);

  DirectionalModel forward_;
  DirectionalModel backward_;
  std::vector<size_t> slots_;
  std::vector<const JumpWeights*> jumps_;
};

}  // namespace weft

#endif  // WEFT_ALIGN_PAIR_MODEL_H_
