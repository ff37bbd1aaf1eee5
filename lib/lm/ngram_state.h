#ifndef WEFT_LM_NGRAM_STATE_H_
#define WEFT_LM_NGRAM_STATE_H_

#include <cstdint>

#include "text/vocabulary.h"

namespace weft {

inline constexpr int kMaxNgramOrder = 16;

// The log10 of an impossible event, as ARPA files write it.
inline constexpr float kLog10Zero = -99;

// The longest end of the history that can still change a score, so equal states have equal
// futures. The numbers are not dense.
using NgramState = uint32_t;
inline constexpr NgramState kEmptyState = 0;

struct NgramScore {
  float log10;
  NgramState next;
  int32_t length;  // Of the n-gram that matched.
  uint32_t ngram;  // Identifies that n-gram within its model.
};

// An n-gram as a step from the state of its context.
struct NgramArc {
  WordId word;
  float log10;
  NgramState next;
};

// The step to take, at this cost, for a word that has no arc.
struct NgramBackoff {
  float log10;
  NgramState next;
};

}  // namespace weft

#endif  // WEFT_LM_NGRAM_STATE_H_
