#include "align/pair_model.h"

#include <algorithm>

#include "align/word_aligner.h"

namespace weft {

std::vector<Segment> CutIntoPieces(size_t source_size, size_t target_size) {
  const size_t count = (std::max(source_size, target_size) + kLongestPiece - 1) / kLongestPiece;
  const auto cut = [&](size_t size, size_t i) { return static_cast<int32_t>(size * i / count); };
  std::vector<Segment> pieces;
  for (size_t i = 0; i < count; ++i) {
    const Segment piece = {cut(source_size, i), cut(source_size, i + 1), cut(target_size, i),
                           cut(target_size, i + 1)};
    if (piece.source_begin < piece.source_end && piece.target_begin < piece.target_end) {
      pieces.push_back(piece);
    }
  }
  return pieces;
}

Links PairModel::Align(const AlignerTables& tables, WordSpan source, WordSpan target,
                       absl::Span<const std::string> source_tokens,
                       absl::Span<const std::string> target_tokens) {
  const bool spelt = source_tokens.size() == source.size() && target_tokens.size() == target.size();
  Links links;
  for (const Segment& piece : CutIntoPieces(source.size(), target.size())) {
    const WordSpan source_piece = SourceOf(piece, source);
    const WordSpan target_piece = TargetOf(piece, target);
    if (spelt) {
      Load(tables, source_piece, target_piece, SourceOf(piece, source_tokens),
           TargetOf(piece, target_tokens));
    } else {
      Load(tables, source_piece, target_piece);
    }
    InferHmms(tables, source_piece, target_piece);
    for (const Link link :
         Symmetrize(forward_.posteriors(), backward_.posteriors(), tables.symmetrize)) {
      links.push_back({link.source + piece.source_begin, link.target + piece.target_begin});
    }
  }
  return links;
}

void PairModel::Load(const AlignerTables& tables, WordSpan source, WordSpan target,
                     absl::Span<const std::string> source_tokens,
                     absl::Span<const std::string> target_tokens) {
  CellMatrix& forward = forward_.Reset(target.size(), source.size());
  CellMatrix& backward = backward_.Reset(source.size(), target.size());
  slots_.resize(source.size() * target.size());
  size_t* slot = slots_.data();
  const size_t last_slot = tables.slots.size() - 1;
  for (const WordId source_word : source) {
    const WordId word = tables.KnownSource(source_word);
    for (const WordId target_word : target) {
      const size_t home = *slot++ = tables.Home(word, target_word);
      __builtin_prefetch(&tables.slots[home]);
      // A search often runs on into the next cache line.
      __builtin_prefetch(&tables.slots[std::min(home + 3, last_slot)]);
    }
  }

  slot = slots_.data();
  for (size_t j = 0; j < target.size(); ++j) forward[j][0] = tables.target[target[j]].unlinked;
  for (size_t i = 0; i < source.size(); ++i) {
    const WordId word = tables.KnownSource(source[i]);
    backward[i][0] = tables.source[word].unlinked;
    for (size_t j = 0; j < target.size(); ++j, ++slot) {
      *slot = tables.Probe(word, target[j], *slot);
      LexiconSlot entry = tables.Smoothed(word, target[j], tables.slots[*slot]);
      if (!source_tokens.empty() && (word == kUnknownWord || target[j] == kUnknownWord) &&
          source_tokens[i] == target_tokens[j]) {
        entry.forward = entry.backward = kCopyProbability;
      }
      forward[j][i + 1] = entry.forward;
      backward[i][j + 1] = entry.backward;
    }
  }
}

void PairModel::InferHmms(const AlignerTables& tables, WordSpan source, WordSpan target) {
  forward_.InferHmm(JumpsOver(tables.source, source));
  backward_.InferHmm(JumpsOver(tables.target, target));
}

absl::Span<const JumpWeights* const> PairModel::JumpsOver(const AlignerSide& side, WordSpan words) {
  jumps_ = {&side.jumps[side[kBeginSentence].jumps]};
  for (const WordId word : words) jumps_.push_back(&side.jumps[side[word].jumps]);
  return jumps_;
}

}  // namespace weft
