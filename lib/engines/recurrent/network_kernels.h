// The recurrent models' loops, in the widest vector instructions that the running CPU has. Every
// `size` is a multiple of kKernelWidth.

#ifndef WEFT_ENGINES_RECURRENT_NETWORK_KERNELS_H_
#define WEFT_ENGINES_RECURRENT_NETWORK_KERNELS_H_

#include <cstddef>
#include <cstdint>

#include "absl/types/span.h"
#include "engines/recurrent/float_matrix.h"

namespace weft {

// In place.
void ApplyTanh(float* values, size_t size);

// One step of a gated recurrent unit (Cho et al. 2014). `gates` comes as the input's share of the
// reset gate, the update gate and the candidate state, and leaves as those three. `recurrent` is
// the last state's share of them.
void GruStep(float* gates, const float* recurrent, const float* last, float* state, size_t size);

// The way back through those two. Given the derivatives by the result, they replace `squashed`, or
// `gates` and `recurrent`, by the derivatives by their inputs, and add to `d_last`.
void TanhBackward(const float* d_squashed, float* squashed, size_t size);
void GruStepBackward(const float* d_state, const float* last, float* gates, float* recurrent,
                     float* d_last, size_t size);

// out[i] = the dot product of `vector` and row i. Rows start `stride` apart.
void DotRows(const float* vector, const float* rows, size_t stride, size_t count, size_t size,
             float* out);
void DotByteRows(const float* vector, const int8_t* rows, size_t count, size_t size, float* out);

// out += scale * row.
void AddScaled(float scale, const float* row, float* out, size_t size);

// out += the sum of the rows, row i times weights[i * weight_stride].
void AddWeightedRows(const float* weights, size_t weight_stride, MatrixView rows, float* out);

// out = the sum of those rows of `table`, row ids[i] times weights[i].
void WeightedSumOfRows(MatrixView table, absl::Span<const uint32_t> ids, const float* weights,
                       float* out);

// Row i of `out` += column[i] * row.
void AddOuterProduct(const float* column, const float* row, MatrixView out);

// out = the sum of those rows of `table`; each of those rows += `row`.
void SumOfRows(MatrixView table, absl::Span<const uint32_t> ids, float* out);
void AddToRows(const float* row, MatrixView table, absl::Span<const uint32_t> ids);

// One step of AdaGrad down the gradient, which it clears, with one sum of squares for the row. The
// row is multiplied by `shrink` first.
void RowAdaGradStep(float rate, float shrink, float* gradient, float& squares, float* row,
                    size_t size);

// One step of AdamW (Loshchilov and Hutter 2019) down the gradient.
struct AdamRates {
  float gradient_scale;
  float mean_decay;
  float square_decay;
  float step;
  float shrink;  // The weights are multiplied by it first.
};
void AdamStep(const AdamRates& rates, const float* gradient, float* means, float* squares,
              float* weights, size_t size);

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_NETWORK_KERNELS_H_
