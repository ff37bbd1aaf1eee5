#ifndef WEFT_LM_NGRAM_MODEL_H_
#define WEFT_LM_NGRAM_MODEL_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"
#include "lm/ngram_automaton.h"
#include "lm/ngram_state.h"

namespace weft {

class PackedTrie;

enum class Smoothing { kKneserNey, kWittenBell };  // Both interpolated; Kneser-Ney is modified.

enum class NgramLayout {
  kFast,
  kCompact,  // The same scores from half the bytes, but slower.
  // As fast, from two thirds of the bytes: each log10 is rounded to 0.01, within ShortLog's
  // range. A model with over two million words, or 98,000 after one word, gets the fast layout
  // instead.
  kQuantized,
};

struct NgramOptions {
  int order = 5;
  Smoothing smoothing = Smoothing::kKneserNey;
  // N-grams of length i + 1 seen at most prune[i] times are dropped. The last value also holds for
  // longer ones, and none may be below the one before. Unigrams are always kept.
  std::vector<uint64_t> prune;
  NgramLayout layout = NgramLayout::kFast;
};

// A backoff n-gram model over plain ids, of which 0, 1 and 2 are <unk>, <s> and </s>. Immutable,
// mappable, thread-safe and cheap to copy.
class NgramModel {
 public:
  // Every id in `sentences` is below `vocabulary_size`, and none is <s> or </s>. The lowest order
  // is interpolated with the uniform distribution over all ids but <s>.
  static absl::StatusOr<NgramModel> Estimate(const Sentences& sentences, size_t vocabulary_size,
                                             const NgramOptions& options, int threads = 1);

  // If `ids` is not null, it gets NgramScore::ngram for each n-gram of each layer. The compact
  // layout has none.
  static absl::StatusOr<NgramModel> Compile(const std::vector<NgramLayer>& table,
                                            NgramLayout layout, int threads,
                                            std::vector<Buffer<uint32_t>>* ids = nullptr);

  static absl::StatusOr<NgramModel> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  int order() const { return counts_.size(); }
  size_t vocabulary_size() const { return counts_[0]; }

  // How many n-grams there are of each length, from 1.
  absl::Span<const uint64_t> counts() const { return counts_; }

  // Every NgramScore::ngram is below this. In the compact layout they are not unique, and it is 0.
  uint32_t NgramLimit() const;

  // The state after <s>. The one without a history is kEmptyState.
  NgramState BeginState() const { return begin_; }

  // An id outside the vocabulary scores as <unk>.
  [[gnu::always_inline]] NgramScore Score(NgramState state, WordId word) const {
    if (layout_ == NgramLayout::kQuantized) return quantized_.Score(state, word);
    return layout_ == NgramLayout::kFast ? exact_.Score(state, word) : ScorePacked(state, word);
  }

  // Starts to fetch what Score() will read first. It reads the state itself, which PrefetchState()
  // fetches.
  void Prefetch(NgramState state, WordId word) const {
    if (layout_ == NgramLayout::kQuantized) quantized_.Prefetch(state, word);
    if (layout_ == NgramLayout::kFast) exact_.Prefetch(state, word);
  }
  void PrefetchState(NgramState state) const {
    if (layout_ == NgramLayout::kQuantized) quantized_.PrefetchState(state);
    if (layout_ == NgramLayout::kFast) exact_.PrefetchState(state);
  }

  // Scores sequences side by side, to overlap their waits for memory. Sequence i ends before
  // words[ends[i]], and each starts in `start`. `scores` is as long as `words`.
  void ScoreBatch(NgramState start, WordSpan words, absl::Span<const uint32_t> ends,
                  absl::Span<NgramScore> scores) const;

  // The total of a whole sentence, with its end.
  double ScoreSentence(WordSpan words) const;

  // The score of every id.
  std::vector<float> Distribution(NgramState state) const;

  // The model as an automaton with failure transitions. Arcs are sorted by word. kEmptyState has
  // one for every id, <s> too, and must not be asked for its backoff.
  std::vector<NgramArc> Arcs(NgramState state) const;
  NgramBackoff Backoff(NgramState state) const;

  // The words of history that the state stands for.
  int Length(NgramState state) const;

  // Visits the n-grams of one length in order of their ids. The backoff is 0 if there is none.
  using Visitor = absl::FunctionRef<void(WordSpan ngram, float log10, float backoff)>;
  void ForEachNgram(int length, Visitor visit) const;

 private:
  NgramModel() = default;
  NgramScore ScorePacked(NgramState state, WordId word) const;
  void Descend(NgramState state, size_t length, std::vector<WordId>& ngram, Visitor visit) const;

  // Calls body() with whichever of the three holds the model.
  template <typename Body>
  auto Visit(Body body) const;

  NgramLayout layout_ = NgramLayout::kFast;
  NgramAutomaton<ExactSlot> exact_;
  NgramAutomaton<QuantizedSlot> quantized_;
  std::shared_ptr<const PackedTrie> packed_;
  Array<uint64_t> counts_;
  NgramState begin_ = kEmptyState;
};

}  // namespace weft

#endif  // WEFT_LM_NGRAM_MODEL_H_
