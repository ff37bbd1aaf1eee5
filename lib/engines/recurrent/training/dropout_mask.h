#ifndef WEFT_ENGINES_RECURRENT_TRAINING_DROPOUT_MASK_H_
#define WEFT_ENGINES_RECURRENT_TRAINING_DROPOUT_MASK_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "base/random.h"
#include "engines/recurrent/float_matrix.h"

namespace weft {

// Zeroes a random share of a matrix' values, and scales the rest up to make good for them.
class DropoutMask {
 public:
  void Draw(MatrixView like, float share, Random& random) {
    factors_.Reshape(like.rows, like.columns);
    const auto threshold = static_cast<int>(share * 256);
    const float kept = 256.0F / static_cast<float>(256 - threshold);
    const absl::Span<float> factors = factors_.values();
    bits_.resize(factors.size() / sizeof(uint64_t) + 1);
    for (uint64_t& bits : bits_) bits = random.Next();
    const auto* bytes = reinterpret_cast<const uint8_t*>(bits_.data());
    std::transform(bytes, bytes + factors.size(), factors.begin(),
                   [=](int byte) { return byte >= threshold ? kept : 0.0F; });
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
  std::vector<uint64_t> bits_;  // A random byte for each factor.
  FloatMatrix factors_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_TRAINING_DROPOUT_MASK_H_
