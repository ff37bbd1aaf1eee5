#ifndef WEFT_ENGINES_RECURRENT_TRAINING_PRODUCTS_H_
#define WEFT_ENGINES_RECURRENT_TRAINING_PRODUCTS_H_

#include "engines/recurrent/float_matrix.h"
#include "engines/recurrent/training/bfloat_kernels.h"

namespace weft {

enum class Precision {
  kFloat,    // By BLIS.
  kFastest,  // Of factors rounded to bfloat16 where the CPU has instructions for that.
};

// The right factor of matrix products. Its columns and a transposed factor's are a multiple of
// kPanelWidth. No result depends on the number of threads.
class RightFactor {
 public:
  // To `b` or its transpose, which must not change while this is used.
  void Set(MatrixView b, bool transpose, Precision precision);

  // out += a * this, or transpose(a) * this.
  void AddProduct(MatrixView a, bool transpose, MatrixView out, int threads) const;

 private:
  MatrixView b_;
  bool transposed_ = false;
  bool rounded_ = false;
  BfloatPairs panels_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_TRAINING_PRODUCTS_H_
