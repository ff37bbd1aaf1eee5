#ifndef WEFT_LM_AUTOMATON_SLOTS_H_
#define WEFT_LM_AUTOMATON_SLOTS_H_

#include <cstdint>

#include "lm/ngram_state.h"
#include "lm/short_log.h"

namespace weft {

// The two kinds of slot of an NgramAutomaton. A key has 32 bits, of which the lowest kSpareBits are
// 0. kMultiplier is about the number of keys over the golden ratio, and kInverse undoes it.

struct ExactSlot {
  static constexpr char kArray[] = "slots";
  static constexpr int kSpareBits = 0;
  static constexpr uint32_t kMaxWords = 1U << 26;
  static constexpr uint32_t kMultiplier = 1327217885;
  static constexpr uint32_t kInverse = 828308341;

  static ExactSlot Of(uint32_t key, float log10, NgramState next) { return {key, log10, next}; }
  uint32_t key() const { return bits; }
  float log10() const { return value; }

  uint32_t bits;
  float value;
  NgramState next;
};

struct QuantizedSlot {
  static constexpr char kArray[] = "quantized-slots";
  static constexpr int kSpareBits = ShortLog::kBits;
  static constexpr uint32_t kMaxWords = 2'000'000;
  static constexpr uint32_t kMultiplier = 1296117;
  static constexpr uint32_t kInverse = 13661;

  static QuantizedSlot Of(uint32_t key, float log10, NgramState next) {
    return {key | ShortLog::Encode(log10), next};
  }
  uint32_t key() const { return bits & ~ShortLog::kMask; }
  float log10() const { return ShortLog::Decode(bits); }

  uint32_t bits;
  NgramState next;
};

}  // namespace weft

#endif  // WEFT_LM_AUTOMATON_SLOTS_H_
