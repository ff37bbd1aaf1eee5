#ifndef WEFT_ENGINES_CRF_MONOTONE_SUMS_H_
#define WEFT_ENGINES_CRF_MONOTONE_SUMS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "base/key_numbering.h"
#include "engines/crf/class_scores.h"

namespace weft {

// AlignmentSum::LogSum() in the monotone band, for many class sequences of one source.
//
// It goes a class at a time. A column holds, for each number of source words read, the sum of the
// ways from the start to that class, or of those from it to the end. A sequence's two halves meet
// in the middle, and each is shared with all that begin or end alike. Not thread-safe.
class MonotoneSums {
 public:
  // `scores` must outlive this, and stay as it is.
  explicit MonotoneSums(const ClassScores& scores);

  // Unset for an empty or a very long pair, and where the sum is too small: nothing is rescaled.
  std::optional<double> LogSum(absl::Span<const ClassId> target);

 private:
  // Of one class at one source word. Two classes that begin there have the product of the first's
  // `first` and the second's `last`.
  struct Potentials {
    float continues, one, first, last;
  };

  // The newest two columns of a half, as positions in `columns_`.
  struct Edge {
    size_t near = 0;
    size_t far = 0;
  };

  // By source word. Valid while this object lives.
  const Potentials* PotentialsOf(ClassId id);

  // Of the counts [0, end), and of those from `begin` on. `classes_` has the sequence.
  Edge Forward(size_t end);
  Edge Backward(size_t begin);

  // Moves `edge` on to the column for `key`, and gives it if it is yet to be filled.
  double* Step(uint64_t key, Edge& edge);

  const ClassScores& scores_;
  const size_t size_;  // The number of source words.
  double log_scale_ = 0;
  std::vector<std::vector<Potentials>> potentials_;  // By class; empty until needed.
  std::vector<ClassId> classes_;  // The class sequence, with kBeginClass before it.
  KeyNumbering numbers_;
  std::vector<double> columns_;  // A column of zeros, and then one for each key in `numbers_`.
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_MONOTONE_SUMS_H_
