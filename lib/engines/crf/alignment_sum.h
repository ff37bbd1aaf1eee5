#ifndef WEFT_ENGINES_CRF_ALIGNMENT_SUM_H_
#define WEFT_ENGINES_CRF_ALIGNMENT_SUM_H_

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "engines/crf/alignment_band.h"
#include "engines/crf/class_scores.h"
#include "text/alignment.h"

namespace weft {

// A source word's label: a class in a role.
struct Label {
  int32_t row = 0;
  Role role = kLastRole;
  ClassId id = 0;
  float posterior = 0;
};

// Sums or maximises over the alignments of one class sequence: the numerator of the hidden CRF.
// Step j reads row order[j] of the scores. Holds scratch space.
class AlignmentSum {
 public:
  struct Input {
    const ClassScores& scores;
    absl::Span<const int32_t> order;
    const AlignmentBand& band;
    absl::Span<const ClassId> target;
  };

  double LogSum(const Input& input);

  // After LogSum(): every label with some posterior. One may be listed more than once.
  void Posteriors(const Input& input, std::vector<Label>& labels);

  double LogMax(const Input& input);

  // After LogMax(): the row at which each target class begins.
  std::vector<int32_t> BestAlignment(const Input& input) const;

  // Posteriors under no model but a liking for alignments that lie near `links`.
  void GuessLabels(const AlignmentBand& band, absl::Span<const ClassId> target,
                   absl::Span<const Link> links, std::vector<Label>& labels);

 private:
  // `Ways` gives the potentials of reaching a count by 0, 1 and 2 more classes.
  template <bool kMax, typename Ways>
  double Forward(const AlignmentBand& band, Ways ways);
  template <typename Ways>
  void Backward(const AlignmentBand& band, absl::Span<const int32_t> order,
                absl::Span<const ClassId> target, Ways ways, std::vector<Label>& labels);

  // A step's values by count, with two zeros on either side of its limits.
  size_t Cell(size_t steps, int count) const { return origins_[steps] + count; }

  std::vector<double> forward_;
  std::vector<double> posteriors_;
  std::vector<ptrdiff_t> origins_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_ALIGNMENT_SUM_H_
