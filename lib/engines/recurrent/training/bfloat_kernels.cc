#include "engines/recurrent/training/bfloat_kernels.h"

#include <algorithm>

#include "engines/recurrent/network_kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define WEFT_BFLOAT __attribute__((target("avx512f,avx512bw,avx512bf16")))

namespace weft {
namespace {

constexpr size_t kPairLanes = 16;
static_assert(kPanelWidth == 2 * kPairLanes);

uint32_t* Room(BfloatPairs& pairs, size_t size) {
  if (pairs.size() < size) pairs.resize(size);
  return pairs.data();
}

WEFT_BFLOAT inline __m512i RoundToBfloats(const float* low, const float* high) {
  return reinterpret_cast<__m512i>(
      _mm512_cvtne2ps_pbh(_mm512_loadu_ps(high), _mm512_loadu_ps(low)));
}

// Pairs neighbouring columns, row by row.
WEFT_BFLOAT void PairColumns(MatrixView in, uint32_t* out) {
  for (size_t r = 0; r < in.rows; ++r) {
    for (size_t c = 0; c < in.columns; c += kPanelWidth, out += kPairLanes)
      _mm512_storeu_si512(out, RoundToBfloats(in[r] + c, in[r] + c + kPairLanes));
  }
}

// Pairs neighbouring rows, panel by panel. An odd last row is paired with zeros.
WEFT_BFLOAT void PairRows(MatrixView in, uint32_t* out) {
  static constexpr float kZeros[kPairLanes] = {};
  uint16_t order[2 * kPairLanes];
  for (size_t i = 0; i < 2 * kPairLanes; ++i) order[i] = i / 2 + i % 2 * kPairLanes;
  const __m512i interleave = _mm512_loadu_si512(order);
  const size_t pairs = (in.rows + 1) / 2;
  for (size_t k = 0; k < pairs; ++k) {
    for (size_t c = 0; c < in.columns; c += kPairLanes) {
      const __m512i both =
          RoundToBfloats(in[2 * k] + c, 2 * k + 1 < in.rows ? in[2 * k + 1] + c : kZeros);
      _mm512_storeu_si512(out + (c / kPanelWidth * pairs + k) * kPanelWidth + c % kPanelWidth,
                          _mm512_permutexvar_epi16(interleave, both));
    }
  }
}

// Some rows of a left factor times one panel.
struct PairTile {
  const uint32_t* left;
  size_t row_stride;
  size_t depth_stride;
  size_t depth;  // In pairs.
  const uint32_t* panel;
  float* out;
  size_t out_stride;
};

// The sums stay in registers.
template <size_t kRows>
WEFT_BFLOAT void AddPairTile(const PairTile& tile, size_t rows) {
  if constexpr (kRows > 1) {
    if (rows < kRows) return AddPairTile<kRows - 1>(tile, rows);
  }
  __m512 sums[2 * kRows];
  const auto out = [&tile](size_t i) {
    return tile.out + i / 2 * tile.out_stride + i % 2 * kPairLanes;
  };
#pragma GCC unroll 24
  for (size_t i = 0; i < 2 * kRows; ++i) {
    sums[i] = _mm512_setzero_ps();
    __builtin_prefetch(out(i));
  }
  const uint32_t* left = tile.left;
  const uint32_t* right = tile.panel;
  for (size_t k = 0; k < tile.depth; ++k, left += tile.depth_stride, right += kPanelWidth) {
#pragma GCC unroll 24
    for (size_t i = 0; i < 2 * kRows; ++i) {
      const __m512i a = _mm512_set1_epi32(static_cast<int>(left[i / 2 * tile.row_stride]));
      const __m512i b = _mm512_load_si512(right + i % 2 * kPairLanes);
      sums[i] =
          _mm512_dpbf16_ps(sums[i], reinterpret_cast<__m512bh>(a), reinterpret_cast<__m512bh>(b));
    }
  }
#pragma GCC unroll 24
  for (size_t i = 0; i < 2 * kRows; ++i)
    _mm512_storeu_ps(out(i), _mm512_add_ps(sums[i], _mm512_loadu_ps(out(i))));
}

// In tiles of about equal height, as a low one waits for its own sums.
void AddPairRows(PairTile tile, size_t rows) {
  constexpr size_t kMostRows = 11;
  for (size_t tiles = (rows + kMostRows - 1) / kMostRows; tiles > 0; --tiles) {
    const size_t count = rows / tiles;
    AddPairTile<kMostRows>(tile, count);
    tile.left += count * tile.row_stride;
    tile.out += count * tile.out_stride;
    rows -= count;
  }
}

}  // namespace

bool HasBfloatKernels() {
  return __builtin_cpu_supports("avx512bf16") && __builtin_cpu_supports("avx512bw");
}

void PackPanels(MatrixView b, bool transpose, BfloatPairs& panels) {
  if (!transpose) return PairRows(b, Room(panels, (b.rows + 1) / 2 * b.columns));
  thread_local BfloatPairs scratch;
  const size_t depth = b.columns / 2;
  uint32_t* rows = Room(scratch, kPanelWidth * depth);
  uint32_t* out = Room(panels, b.rows * depth);
  for (size_t first = 0; first < b.rows; first += kPanelWidth) {
    PairColumns(b.Rows(first, kPanelWidth), rows);
    for (size_t k = 0; k < depth; ++k) {
      for (size_t r = 0; r < kPanelWidth; ++r) *out++ = rows[r * depth + k];
    }
  }
}

void AddPanelProduct(MatrixView a, bool transpose, const BfloatPairs& panels, MatrixView out) {
  thread_local BfloatPairs scratch;
  const size_t depth = ((transpose ? a.rows : a.columns) + 1) / 2;
  // So many rows of the left factor at a time stay in the cache. Transposed, they are one panel.
  const size_t block = transpose ? kPanelWidth : 2 * kPanelWidth + 2;
  uint32_t* left = Room(scratch, block * depth);
  for (size_t first = 0; first < out.rows; first += block) {
    const size_t rows = std::min(block, out.rows - first);
    transpose ? PairRows(a.Columns(first, rows), left) : PairColumns(a.Rows(first, rows), left);
    for (size_t c = 0; c < out.columns; c += kPanelWidth) {
      AddPairRows({left, transpose ? 1 : depth, transpose ? kPanelWidth : 1, depth,
                   &panels[c * depth], out[first] + c, out.stride},
                  rows);
    }
  }
}

}  // namespace weft

#else

namespace weft {

bool HasBfloatKernels() { return false; }
void PackPanels(MatrixView, bool, BfloatPairs&) { __builtin_trap(); }
void AddPanelProduct(MatrixView, bool, const BfloatPairs&, MatrixView) { __builtin_trap(); }

}  // namespace weft

#endif
