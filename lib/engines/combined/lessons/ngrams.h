#ifndef WEFT_ENGINES_COMBINED_LESSONS_NGRAMS_H_
#define WEFT_ENGINES_COMBINED_LESSONS_NGRAMS_H_

#include <array>
#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "base/hash.h"
#include "base/storage/array.h"
#include "base/storage/key_index.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"

namespace weft {

inline constexpr int kTaughtOrder = 4;

// The n-grams of the corrections' translations, as an automaton. Each has a gain: the log of how
// much likelier its last word becomes if the corrections are mixed into the model's word LM. So a
// word that the corpus lacks gains much, and one that is common there gains next to nothing.
// Immutable, mappable, thread-safe and cheap to copy.
class TaughtNgrams {
 public:
  // The longest end of the words so far that a correction has. 0 is the empty one.
  using State = uint32_t;
  // The gains by length, from 1; the number of n-grams of the full length; and the loss, which is
  // what the mixing takes from every word.
  using Values = std::array<float, kTaughtOrder + 2>;

  // `probability` is that of the last word of an n-gram after the others, in the model's word LM.
  // `bulk` is as in TaughtWords.
  static TaughtNgrams Learn(const Sentences& text, float bulk,
                            absl::FunctionRef<float(WordSpan)> probability);
  static absl::StatusOr<TaughtNgrams> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  State BeginState() const { return Arc(0, kBeginSentence); }

  // The values of the n-grams that end in these words. `state` moves on.
  Values Count(WordSpan words, State& state) const;

  // Whether any n-gram joins `word` to the words before it.
  bool Continues(State state, WordId word) const {
    for (; state != 0; state = nodes_[state].suffix) {
      if (Arc(state, word) != 0) return true;
    }
    return false;
  }

  // Starts to fetch what Continues() reads first.
  void Prefetch(State state, WordId word) const {
    arcs_.Prefetch(ArcKey(state, word));
    __builtin_prefetch(&nodes_[state]);
  }

 private:
  // Saved models hold this layout.
  struct Node {
    State suffix = 0;  // The n-gram without its first word. It is an earlier node.
    uint32_t length = 0;
    std::array<float, kTaughtOrder> gains = {};  // By length: those of its suffixes, and its own.
  };

  static uint64_t ArcKey(State state, WordId word) { return Mix64(uint64_t{state} << 32 | word); }
  State Arc(State state, WordId word) const {
    const uint32_t found = arcs_.Find(ArcKey(state, word));
    return found == KeyIndex::kAbsent ? 0 : found + 1;
  }

  Array<Node> nodes_;
  KeyIndex arcs_;  // Positions count from node 1.
  float loss_ = 0;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_LESSONS_NGRAMS_H_
