// System combination inside the search. A hint is another system's translation of the sentence. It
// is aligned to the source, and its phrases become further translation options, as does the whole
// hint. The search also rewards each n-gram by the weight of the hints that have it, which is the
// linear approximation of BLEU in minimum Bayes risk decoding (Tromble, Kumar, Och and Macherey
// 2008).

#ifndef WEFT_ENGINES_COMBINED_HINTS_H_
#define WEFT_ENGINES_COMBINED_HINTS_H_

#include <array>
#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "align/word_aligner.h"
#include "bilanguage/bilanguage.h"
#include "decode/engine.h"
#include "engines/combined/features.h"

namespace weft {

// A word as the hints know it: its id, or for an unknown word a hash of its spelling.
using HintSymbol = uint64_t;
HintSymbol SymbolOf(WordId id, absl::string_view spelling);

struct AlignedHint {
  const Sentence* target = nullptr;
  float weight = 0;                // The weights of a sentence's hints sum to one.
  std::vector<int32_t> owners;     // See Bilanguage::Owners().
  std::vector<int32_t> order;      // The source positions, in the order of their translations,
  std::vector<PairId> word_pairs;  // and the pair of each.
  std::vector<float> rarities;     // Minus the log unigram probability of each target word.
  bool is_whole = true;
};

// Leaves out those that are empty. The result points into `hints`.
std::vector<AlignedHint> AlignHints(const WordAligner& aligner, const Bilanguage& bilanguage,
                                    const Sentence& source, absl::Span<const Hint> hints);

// A source span and the words that some hints give it.
struct HintPhrase {
  WordSpan Target() const {
    return absl::MakeConstSpan(hint->target->ids).subspan(span.target_begin, TargetSize());
  }
  absl::Span<const std::string> Spellings() const {
    return absl::MakeConstSpan(hint->target->tokens).subspan(span.target_begin, TargetSize());
  }
  size_t TargetSize() const { return span.target_end - span.target_begin; }

  const AlignedHint* hint;  // The first hint that has this phrase.
  Segment span;
  float weight;  // The summed weight of the hints that have it.
};

// The distinct phrases, by where their source begins and then by where it ends. They include each
// hint that is whole, and enough others to put it together from left to right. They point into
// `hints`.
std::vector<std::vector<HintPhrase>> ExtractHintPhrases(absl::Span<const AlignedHint> hints,
                                                        int source_size);

// The n-grams of a sentence's hints, as an automaton. An n-gram counts by the weight of the hints
// that have it. A state is the longest end of the words so far that some hint has.
class HintNgrams {
 public:
  using State = uint32_t;
  // By length, from 1; and then the words again, each times its rarity. That offsets what the other
  // models charge for a rare word, which the search would otherwise drop.
  using Counts = std::array<double, kHintOrder + 1>;

  HintNgrams(absl::Span<const AlignedHint> hints, const FeatureVector& weights);

  State BeginState() const { return Next(0, kBeginSentence); }

  // The weighted counts of the n-grams that end in these words. `state` moves on.
  float Score(absl::Span<const HintSymbol> words, State& state) const {
    float score = 0;
    for (const HintSymbol word : words) score += nodes_[state = Next(state, word)].score;
    return score;
  }
  // The same, unweighted.
  void Count(absl::Span<const HintSymbol> words, State& state, Counts& counts) const;

  // The most that Score() gives, after any words.
  float BestScore(absl::Span<const HintSymbol> words) const;

 private:
  struct Node {
    State suffix = 0;  // The state of this n-gram without its first word.
    int length = 0;
    float count = 0;
    float rarity = 0;  // Only a unigram has one.
    float score = 0;   // The weighted counts of this n-gram and its suffixes.
    const AlignedHint* last_seen = nullptr;
  };

  State Next(State state, HintSymbol word) const {
    for (;; state = nodes_[state].suffix) {
      if (const auto arc = arcs_.find(std::pair(state, word)); arc != arcs_.end())
        return arc->second;
      if (state == 0) return 0;
    }
  }

  void Add(const AlignedHint& hint);

  std::vector<Node> nodes_;
  absl::flat_hash_map<std::pair<State, HintSymbol>, State> arcs_;
  absl::flat_hash_map<HintSymbol, std::vector<State>> states_before_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_HINTS_H_
