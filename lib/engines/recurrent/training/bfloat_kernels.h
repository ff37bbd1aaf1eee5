// Matrix products of bfloat16 factors with float sums, by AVX512-BF16. They are twice as fast as
// products of floats, and Debian's BLIS and Highway have no such instructions.

#ifndef WEFT_ENGINES_RECURRENT_TRAINING_BFLOAT_KERNELS_H_
#define WEFT_ENGINES_RECURRENT_TRAINING_BFLOAT_KERNELS_H_

#include <cstdint>
#include <vector>

#include "base/memory/cache_line_allocator.h"
#include "engines/recurrent/float_matrix.h"

namespace weft {

// Each holds two values that are neighbours in the dimension which a product sums over.
using BfloatPairs = std::vector<uint32_t, CacheLineAllocator<uint32_t>>;

// Nothing else here may be called without them.
bool HasBfloatKernels();

// Rounds `b`, or its transpose, to panels of kPanelWidth columns. The sides of every matrix here
// are multiples of kPanelWidth, but for the rows of a left factor and of an untransposed `b`.
void PackPanels(MatrixView b, bool transpose, BfloatPairs& panels);

// out += a * b, or transpose(a) * b, from the panels of b.
void AddPanelProduct(MatrixView a, bool transpose, const BfloatPairs& panels, MatrixView out);

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_TRAINING_BFLOAT_KERNELS_H_
