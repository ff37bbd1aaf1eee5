#ifndef WEFT_ENGINES_CRF_WEIGHT_SLICE_H_
#define WEFT_ENGINES_CRF_WEIGHT_SLICE_H_

#include <cstdint>

namespace weft {

// A row of CRF weights has this many blocks of columns that it may hold in full.
inline constexpr int kWeightBlocks = 3;

// The weights that one feature gives to a range of columns.
struct WeightSlice {
  uint32_t begin = 0;  // The slice is the table's entries [begin, end).
  uint32_t end = 0;
  uint32_t blocks = 0;          // See CrfWeights::Row.
  uint32_t template_index = 0;  // Where the feature stood in the list it came from.
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_WEIGHT_SLICE_H_
