#ifndef WEFT_CLASSES_GAIN_KERNEL_H_
#define WEFT_CLASSES_GAIN_KERNEL_H_

#include <cstddef>
#include <cstdint>

#include "absl/types/span.h"

namespace weft {

// Rows given to EstimateGains() are padded to a multiple of this.
inline constexpr size_t kGainRowPadding = 16;

// A row of counts, one for each class, of which one is about to grow.
struct GainTerm {
  const int32_t* counts = nullptr;
  float added = 0;  // Positive.
  float weight = 0;
};

// With f(n) = n log n, sets gains[k] to the sum over `terms` of
// weight * (f(counts[k] + added) - f(counts[k]) - added), to within 3% of each weight * added.
void EstimateGains(absl::Span<const GainTerm> terms, absl::Span<float> gains);

}  // namespace weft

#endif  // WEFT_CLASSES_GAIN_KERNEL_H_
