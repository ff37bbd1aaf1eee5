#ifndef WEFT_ENGINES_RECURRENT_TRAINING_DROPOUT_MASK_H_
#define WEFT_ENGINES_RECURRENT_TRAINING_DROPOUT_MASK_H_

#include <algorithm>
#include <cstdint>

#include "base/random.h"
#include "engines/recurrent/float_matrix.h"

namespace weft {

// Zeroes a random share of a matrix' values, and scales the rest up to make good for them.
class DropoutMask {
 public:
  void Draw(MatrixView like, float share, Random& random) {
    factors_.Reshape(like.rows, like.columns);
    const auto threshold = static_cast<uint64_t>(share * 256);
    const float kept = 256.0F / static_cast<float>(256 - threshold);
    const absl::Span<float> factors = factors_.values();
    uint64_t bits = 0;
    for (size_t i = 0; i < factors.size(); ++i, bits >>= 8) {
      if (i % 8 == 0) bits = random.Next();
      factors[i] = kept * static_cast<float>((bits & 255) >= threshold);
    }
  }

  // After Draw(): also zeroes this share of the rows, whole.
  void DropRows(float share, Random& random) {
    for (size_t r = 0; r < factors_.rows; ++r) {
      if (random.Uniform() < share) std::fill_n(factors_[r], factors_.columns, 0.0F);
    }
  }

  // Serves for the derivatives too.
  void Apply(MatrixView values) const {
    for (size_t r = 0; r < values.rows; ++r)
      MultiplyRows(values[r], factors_[r], 1, values[r], values.columns);
  }

 private:
  FloatMatrix factors_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_TRAINING_DROPOUT_MASK_H_
