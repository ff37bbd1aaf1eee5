#include "engines/recurrent/training/products.h"

#include <blis.h>

#include <algorithm>

#include "base/parallel/threads.h"

namespace weft {
namespace {

// The threads share out blocks of the result's rows, each of about this many products.
constexpr size_t kProductsPerBlock = size_t{1} << 26;

// BLIS chooses its kernels by the CPU's model, and takes portable ones, a sixth as fast, for a
// model that is newer than itself. Those are replaced by what the CPU's instructions allow.
cntx_t* BlisKernels() {
  static cntx_t* const kernels = [] {
    bli_init();
#if defined(BLIS_CONFIG_SKX) && defined(BLIS_CONFIG_HASWELL)
    if (bli_arch_query_id() == BLIS_ARCH_GENERIC) {
      if (__builtin_cpu_supports("avx512dq")) return bli_gks_lookup_nat_cntx(BLIS_ARCH_SKX);
      if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return bli_gks_lookup_nat_cntx(BLIS_ARCH_HASWELL);
    }
#endif
    return bli_gks_query_cntx();
  }();
  return kernels;
}

}  // namespace

void RightFactor::Set(MatrixView b, bool transpose, Precision precision) {
  b_ = b;
  transposed_ = transpose;
  static const bool prefers_integers = PrefersIntegerProducts();
  is_rounded_ = precision == Precision::kFastest && prefers_integers;
  if (is_rounded_) rounded_.SetRight(b, transpose);
}

void RightFactor::Multiply(MatrixView a, bool transpose, Addend addend, MatrixView out,
                           int threads) const {
  const size_t depth = transpose ? a.rows : a.columns;
  const size_t rows = (kProductsPerBlock / (out.columns * depth * kPanelWidth) + 1) * kPanelWidth;
  ParallelFor((out.rows + rows - 1) / rows, threads, [&](size_t block, int /*worker*/) {
    const size_t first = block * rows;
    const MatrixView own = out.Rows(first, std::min(rows, out.rows - first));
    const MatrixView left = transpose ? a.Columns(first, own.rows) : a.Rows(first, own.rows);
    const Addend added = {addend.data + first * addend.stride, addend.stride};
    if (is_rounded_) {
      thread_local RoundedFactor rounded_left;
      rounded_left.SetLeft(left, transpose);
      return MultiplyRounded(rounded_left, rounded_.steps.data(), rounded_.units.data(), added,
                             own);
    }
    for (size_t r = 0; added.data != own.data && r < own.rows; ++r)
      std::copy_n(added.data + r * added.stride, own.columns, own[r]);
    float one = 1;
    bli_sgemm_ex(transpose ? BLIS_TRANSPOSE : BLIS_NO_TRANSPOSE,
                 transposed_ ? BLIS_TRANSPOSE : BLIS_NO_TRANSPOSE, own.rows, own.columns, depth,
                 &one, left.data, left.stride, 1, b_.data, b_.stride, 1, &one, own.data, own.stride,
                 1, BlisKernels(), nullptr);
  });
}

}  // namespace weft
