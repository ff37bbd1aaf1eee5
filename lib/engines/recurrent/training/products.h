#ifndef WEFT_ENGINES_RECURRENT_TRAINING_PRODUCTS_H_
#define WEFT_ENGINES_RECURRENT_TRAINING_PRODUCTS_H_

#include "engines/recurrent/float_matrix.h"

namespace weft {

// Matrix products by BLIS. No result depends on the number of threads.

// out += a * b.
void AddProduct(MatrixView a, MatrixView b, MatrixView out, int threads = 1);

// out += a * transpose(b).
void AddProductWithTranspose(MatrixView a, MatrixView b, MatrixView out, int threads = 1);

// out += transpose(a) * b.
void AddTransposeProduct(MatrixView a, MatrixView b, MatrixView out, int threads = 1);

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_TRAINING_PRODUCTS_H_
