#ifndef WEFT_ALIGN_JUMP_TRAINER_H_
#define WEFT_ALIGN_JUMP_TRAINER_H_

#include <array>
#include <cstdint>
#include <vector>

#include "align/hmm.h"
#include "align/tables.h"
#include "align/tally.h"
#include "corpus/corpus.h"

namespace weft {

// Estimates one direction's jump weights. Each frequent word has its own, for the jumps that leave
// it, smoothed with those of all words.
class JumpTrainer {
 public:
  // `corpus` is the side that is jumped over. Sets `jumps` in each of `words`.
  JumpTrainer(const Corpus& corpus, absl::Span<AlignerWord> words, int threads);

  // After InferHmm() over `given`. Thread-safe between workers.
  void Count(WordSpan given, DirectionalModel& model, int worker);

  void VisitCounts(CountVisitor visit);

  // Turns the counts into weights, and clears them.
  void Estimate();

  const std::vector<JumpWeights>& weights() const { return weights_; }

 private:
  // In the units of Tally.
  struct Sums {
    std::array<int64_t, kJumpWidths> taken = {};
    std::array<int64_t, kJumpWidths> offered = {};

    void Add(const Sums& other);
  };

  // Moves the other workers' sums to the first's.
  std::vector<Sums>& PoolSums();

  absl::Span<const AlignerWord> words_;
  std::vector<JumpWeights> weights_;
  std::vector<std::vector<Sums>> sums_;  // By worker, then as weights_.
};

}  // namespace weft

#endif  // WEFT_ALIGN_JUMP_TRAINER_H_
