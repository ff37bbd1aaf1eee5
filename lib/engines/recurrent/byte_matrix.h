#ifndef WEFT_ENGINES_RECURRENT_BYTE_MATRIX_H_
#define WEFT_ENGINES_RECURRENT_BYTE_MATRIX_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "engines/recurrent/float_matrix.h"
#include "engines/recurrent/integer_products.h"

namespace weft {

// An affine map whose weights have 8 bits, with a step size for each output. Immutable, mappable,
// thread-safe and cheap to copy.
class ByteMatrix {
 public:
  ByteMatrix() = default;

  // A row for each input and then one of biases; the columns are a multiple of kPanelWidth.
  explicit ByteMatrix(MatrixView weights);

  static absl::StatusOr<ByteMatrix> Load(const PartReader& part, size_t inputs, size_t outputs);
  void Save(const PartWriter& part) const;

  // Sets each row of `out` from that row of `in` alone.
  void Apply(MatrixView in, MatrixView out) const;

 private:
  Array<int8_t> steps_;  // See PlaceInStrips().
  Array<float> units_;
  Array<float> biases_;
};

// Vectors in 8 bits a value, with a step size for each vector. Likewise immutable.
class ByteVectors {
 public:
  ByteVectors() = default;
  explicit ByteVectors(MatrixView vectors);

  static absl::StatusOr<ByteVectors> Load(const PartReader& part, size_t count, size_t width);
  void Save(const PartWriter& part) const;

  size_t width() const { return steps_.size() / units_.size(); }

  // Sets the rows of `out` to these vectors.
  void Gather(absl::Span<const uint32_t> ids, MatrixView out) const;

  // The dot products of `vector` and the vectors [first, first + count).
  void Dot(const float* vector, size_t first, size_t count, float* out) const;

 private:
  Array<int8_t> steps_;
  Array<float> units_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_BYTE_MATRIX_H_
