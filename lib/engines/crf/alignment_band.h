#ifndef WEFT_ENGINES_CRF_ALIGNMENT_BAND_H_
#define WEFT_ENGINES_CRF_ALIGNMENT_BAND_H_

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "text/alignment.h"

namespace weft {

// The most target words that one source word can begin.
inline constexpr int kMaxFertility = 2;

// The order in which the hidden CRF reads the source, and how many target words it may have
// produced after each step. Where the links would allow no alignment, the band is widened or
// shifted until one fits. `target_size` must be at most kMaxFertility * `source_size`; links beyond
// it are ignored. An object can be set many times, and keeps its memory.
class AlignmentBand {
 public:
  // The source's own order, and any alignment.
  void SetMonotone(int source_size, int target_size);

  // Source words in the order of their translations. An unlinked word goes with the next word, and
  // an unlinked target word to either neighbour.
  void SetFromLinks(int source_size, int target_size, absl::Span<const Link> links);

  // Phrases in target order, each producing exactly its own target words.
  void SetFromSegmentation(int source_size, int target_size, absl::Span<const Segment> segments);

  // The source position read at each step.
  const std::vector<int32_t>& order() const { return order_; }

  // The least and the most target words after `steps` steps, from 0 to order().size().
  int fewest(size_t steps) const { return limits_[steps].fewest; }
  int most(size_t steps) const { return limits_[steps].most; }

 private:
  struct Limit {
    int32_t fewest;
    int32_t most;
  };
  // The target words [begin, end) that a source word is tied to, and its place among the others.
  struct Tie {
    int32_t begin = INT32_MAX;
    int32_t end = 0;
    float key = 0;
  };

  void AllowSpan(int source, int target_begin, int target_end);
  void SetFromTies(int target_size);
  void MakeFeasible(int target_size);

  std::vector<int32_t> order_;
  std::vector<Limit> limits_;
  std::vector<Tie> ties_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_ALIGNMENT_BAND_H_
