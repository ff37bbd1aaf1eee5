#include "engines/recurrent/byte_matrix.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "engines/recurrent/network_kernels.h"
#include "learn/quantize.h"

namespace weft {

ByteMatrix::ByteMatrix(MatrixView weights) {
  const size_t depth = weights.rows - 1;
  std::vector<int8_t> steps(depth * weights.columns);
  std::vector<float> units(weights.columns);
  std::vector<float> column(depth);
  std::vector<int8_t> rounded(depth);
  for (size_t c = 0; c < weights.columns; ++c) {
    for (size_t k = 0; k < depth; ++k) column[k] = weights[k][c];
    units[c] = QuantizeToBytes(column, rounded.data());
    for (size_t k = 0; k < depth; ++k) steps[PlaceInStrips(k, c, depth)] = rounded[k];
  }
  steps_ = Array<int8_t>(std::move(steps));
  units_ = Array<float>(std::move(units));
  biases_ = Array<float>(std::vector<float>(weights[depth], weights[depth] + weights.columns));
}

absl::StatusOr<ByteMatrix> ByteMatrix::Load(const PartReader& part, size_t inputs, size_t outputs) {
  ByteMatrix matrix;
  WEFT_ASSIGN_OR_RETURN(matrix.steps_, part.Get<int8_t>("pairs"));
  WEFT_ASSIGN_OR_RETURN(matrix.units_, part.Get<float>("units"));
  WEFT_ASSIGN_OR_RETURN(matrix.biases_, part.Get<float>("biases"));
  if (matrix.steps_.size() != inputs * outputs || matrix.units_.size() != outputs ||
      matrix.biases_.size() != outputs) {
    return part.Damaged("pairs");
  }
  return matrix;
}

void ByteMatrix::Save(const PartWriter& part) const {
  part.Put("pairs", steps_);
  part.Put("units", units_);
  part.Put("biases", biases_);
}

void ByteMatrix::Apply(MatrixView in, MatrixView out) const {
  thread_local RoundedFactor left;
  left.SetLeft(in, /*transpose=*/false);
  MultiplyRounded(left, steps_.data(), units_.data(), {biases_.data(), 0}, out);
}

ByteVectors::ByteVectors(MatrixView vectors) {
  std::vector<int8_t> steps(vectors.rows * vectors.columns);
  std::vector<float> units(vectors.rows);
  for (size_t r = 0; r < vectors.rows; ++r)
    units[r] = QuantizeToBytes({vectors[r], vectors.columns}, &steps[r * vectors.columns]);
  steps_ = Array<int8_t>(std::move(steps));
  units_ = Array<float>(std::move(units));
}

absl::StatusOr<ByteVectors> ByteVectors::Load(const PartReader& part, size_t count, size_t width) {
  ByteVectors vectors;
  WEFT_ASSIGN_OR_RETURN(vectors.steps_, part.Get<int8_t>("steps"));
  WEFT_ASSIGN_OR_RETURN(vectors.units_, part.Get<float>("units"));
  if (vectors.steps_.size() != count * width || vectors.units_.size() != count)
    return part.Damaged("steps");
  return vectors;
}

void ByteVectors::Save(const PartWriter& part) const {
  part.Put("steps", steps_);
  part.Put("units", units_);
}

void ByteVectors::Gather(absl::Span<const uint32_t> ids, MatrixView out) const {
  for (size_t r = 0; r < ids.size(); ++r) {
    const int8_t* steps = &steps_[ids[r] * out.columns];
    const float unit = units_[ids[r]];
    std::transform(steps, steps + out.columns, out[r],
                   [unit](int8_t step) { return unit * static_cast<float>(step); });
  }
}

void ByteVectors::Dot(const float* vector, size_t first, size_t count, float* out) const {
  DotByteRows(vector, &steps_[first * width()], count, width(), out);
  for (size_t i = 0; i < count; ++i) out[i] *= units_[first + i];
}

}  // namespace weft
