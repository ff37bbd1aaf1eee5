#ifndef WEFT_LEARN_QUANTIZE_H_
#define WEFT_LEARN_QUANTIZE_H_

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "absl/types/span.h"

namespace weft {

// Rounds each value to a whole number of steps, from -127 to 127, and returns the size of a step.
inline float QuantizeToBytes(absl::Span<const float> values, int8_t* steps) {
  float largest = 0;
  for (const float value : values) largest = std::max(largest, std::abs(value));
  const float per_unit = largest > 0 ? INT8_MAX / largest : 0;
  for (const float value : values) *steps++ = static_cast<int8_t>(std::lrint(value * per_unit));
  return largest / INT8_MAX;
}

}  // namespace weft

#endif  // WEFT_LEARN_QUANTIZE_H_
