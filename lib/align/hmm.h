#ifndef WEFT_ALIGN_HMM_H_
#define WEFT_ALIGN_HMM_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "absl/types/span.h"
#include "align/matrix.h"

namespace weft {

// Longer jumps weigh as much as this one.
inline constexpr int kLongestJump = 12;
inline constexpr size_t kJumpWidths = 2 * kLongestJump + 1;

// The probability that a word comes from none.
inline constexpr float kNullProbability = 0.2F;

// By JumpIndex(). Weights are normalised over the positions that a sentence has.
using JumpWeights = std::array<float, kJumpWidths>;

inline size_t JumpIndex(size_t from, size_t to) {
  return std::min(to + kLongestJump - std::min(from, to + kLongestJump), kJumpWidths - 1);
}

// What one sentence says of the jumps from one position. The ratio of the two sums over a corpus
// is the better weight.
struct JumpEvidence {
  JumpWeights taken = {};
  JumpWeights offered = {};
};

// One direction of a sentence pair: each emitted word comes from a given word or from none.
// Matrices have a row for each emitted word. Their column 0 is for no word, and column i + 1 for
// given word i. Scratch space, to be reused from pair to pair.
class DirectionalModel {
 public:
  // Makes room for emission probabilities, which the caller then fills in. Neither count is 0.
  CellMatrix& Reset(size_t emitted, size_t given) {
    emissions_.Reset(emitted, given + 1);
    return emissions_;
  }

  // Posteriors under IBM Model 1.
  void InferModel1();

  // Posteriors under an HMM. jumps[0] leads from the start, and jumps[i + 1] from given word i. A
  // word that comes from none leaves the position as it was, and the last jump leads to the end.
  void InferHmm(absl::Span<const JumpWeights* const> jumps);

  const CellMatrix& posteriors() const { return posteriors_; }

  // For the jumps that jumps[from] weighed in InferHmm().
  JumpEvidence EvidenceFrom(size_t from);

 private:
  void SetTransitions(absl::Span<const JumpWeights* const> jumps);
  void Forward();
  void Backward();

  CellMatrix emissions_;
  CellMatrix posteriors_;
  CellMatrix transitions_;  // From a row's position to a column's.
  CellMatrix transposed_;
  CellMatrix reached_;   // Row j: the distribution of the position before word j.
  CellMatrix arrivals_;  // Row j: the scaled probability of words j and on, given j's link.
  CellMatrix scratch_;
  std::vector<float> jump_totals_;
  std::vector<float> endings_;
  std::vector<float> scales_;
};

}  // namespace weft

#endif  // WEFT_ALIGN_HMM_H_
