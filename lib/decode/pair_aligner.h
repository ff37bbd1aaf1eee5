#ifndef WEFT_DECODE_PAIR_ALIGNER_H_
#define WEFT_DECODE_PAIR_ALIGNER_H_

#include <functional>

#include "decode/sentence.h"

namespace weft {

// What a scorer calls to link a hypothesis that brings no alignment. Must be thread-safe.
using PairAligner = std::function<Links(const Sentence& source, const Sentence& target)>;

}  // namespace weft

#endif  // WEFT_DECODE_PAIR_ALIGNER_H_
