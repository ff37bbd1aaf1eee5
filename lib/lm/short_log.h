#ifndef WEFT_LM_SHORT_LOG_H_
#define WEFT_LM_SHORT_LOG_H_

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace weft {

// A log10 in the low bits of a 32-bit cell, to the nearest 0.01 from -9.59 to 0.63.
struct ShortLog {
  static constexpr int kBits = 10;
  static constexpr uint32_t kMask = (1U << kBits) - 1;

  static uint32_t Encode(float log10) {
    if (log10 <= kNever) return 0;
    return std::lround(std::clamp<float>(log10 / kStep + kZero, 1, kMask));
  }
  static float Decode(uint32_t cell) {
    const int code = static_cast<int>(cell & kMask);
    return code == 0 ? kNever : kStep * static_cast<float>(code - kZero);
  }

 private:
  static constexpr float kStep = 0.01F;
  static constexpr int kZero = 960;
  static constexpr float kNever = -99;  // The probability of <s>.
};

}  // namespace weft

#endif  // WEFT_LM_SHORT_LOG_H_
