#ifndef WEFT_ENGINES_RECURRENT_TRAINING_PRODUCTS_H_
#define WEFT_ENGINES_RECURRENT_TRAINING_PRODUCTS_H_

#include "engines/recurrent/float_matrix.h"
#include "engines/recurrent/integer_products.h"

namespace weft {

enum class Precision {
  kFloat,    // By BLIS.
  kFastest,  // In 16-bit integers, where the CPU is quicker at those.
};

// The right factor of matrix products. Its columns and a transposed factor's are a multiple of
// kPanelWidth. No result depends on the number of threads.
class RightFactor {
 public:
  // To `b` or its transpose, which must not change while this is used.
  void Set(MatrixView b, bool transpose, Precision precision);

  // out = addend + a * this, or transpose(a) * this.
  void Multiply(MatrixView a, bool transpose, Addend addend, MatrixView out, int threads) const;

 private:
  MatrixView b_;
  bool transposed_ = false;
  bool is_rounded_ = false;
  RoundedFactor rounded_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_TRAINING_PRODUCTS_H_
