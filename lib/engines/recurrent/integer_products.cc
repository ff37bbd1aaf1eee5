#include "engines/recurrent/integer_products.h"

#include <algorithm>
#include <cmath>
#include <cstring>

// Highway includes this file once for each instruction set.
#define HWY_DISABLED_TARGETS HWY_SSSE3
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/recurrent/integer_products.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// A lane holds a pair of neighbouring steps, or the sum of their products.
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
constexpr hn::CappedTag<int32_t, 1> kInts;
using Ints = decltype(hn::Zero(kInts));

template <typename Step>
HWY_INLINE Ints LoadPairs(const Step* steps) {
  return hn::Set(kInts, steps[1] * 0x10000 + static_cast<uint16_t>(int16_t{steps[0]}));
}

HWY_INLINE Ints MultiplyPairs(Ints a, Ints b) {
  const auto low = [](Ints pairs) { return hn::ShiftRight<16>(hn::ShiftLeft<16>(pairs)); };
  return hn::Add(hn::Mul(low(a), low(b)), hn::Mul(hn::ShiftRight<16>(a), hn::ShiftRight<16>(b)));
}
#else
constexpr hn::CappedTag<int32_t, kKernelWidth> kInts;
constexpr hn::Repartition<int16_t, decltype(kInts)> kShorts;
using Ints = decltype(hn::Zero(kInts));

HWY_INLINE Ints LoadPairs(const int16_t* steps) {
  return hn::BitCast(kInts, hn::LoadU(kShorts, steps));
}

HWY_INLINE Ints LoadPairs(const int8_t* steps) {
  const hn::Rebind<int8_t, decltype(kShorts)> bytes;
  return hn::BitCast(kInts, hn::PromoteTo(kShorts, hn::LoadU(bytes, steps)));
}

HWY_INLINE Ints MultiplyPairs(Ints a, Ints b) {
  Ints other = hn::Zero(kInts);
  const Ints some = hn::ReorderWidenMulAccumulate(kInts, hn::BitCast(kShorts, a),
                                                  hn::BitCast(kShorts, b), hn::Zero(kInts), other);
  return hn::RearrangeToOddPlusEven(some, other);
}
#endif

constexpr hn::Rebind<float, decltype(kInts)> kReals;
using Reals = decltype(hn::Zero(kReals));
constexpr size_t kIntLanes = hn::MaxLanes(kInts);

constexpr float kStepsInLength = 32000;
constexpr float kLeastSquare = 1e-30F;  // Added to each length's square, so that no unit is 0.

// The low 16 bits of each lane are value * scale, rounded: the sum has no bits for a fraction.
HWY_INLINE Ints RoundScaled(const float* values, Reals scale) {
  return hn::BitCast(kInts,
                     hn::MulAdd(hn::LoadU(kReals, values), scale, hn::Set(kReals, 0x1.8p23F)));
}

void RoundRows(MatrixView in, int16_t* steps, float* units) {
  for (size_t r = 0; r < in.rows; ++r) {
    Reals squares[2] = {hn::Set(kReals, kLeastSquare), hn::Set(kReals, kLeastSquare)};
    for (size_t c = 0; c < in.columns; c += 2 * kIntLanes) {
      for (size_t v = 0; v < 2; ++v) {
        const Reals values = hn::LoadU(kReals, in[r] + c + v * kIntLanes);
        squares[v] = hn::MulAdd(values, values, squares[v]);
      }
    }
    units[r] = hn::GetLane(hn::SumOfLanes(kReals, hn::Add(squares[0], squares[1])));
  }
  for (size_t r = 0; r < in.rows; ++r) units[r] = std::sqrt(units[r]) / kStepsInLength;
  const hn::Rebind<uint32_t, decltype(kInts)> words;
  const hn::Rebind<uint16_t, decltype(kInts)> halves;
  for (size_t r = 0; r < in.rows; ++r) {
    const Reals scale = hn::Set(kReals, 1 / units[r]);
    for (size_t c = 0; c < in.columns; c += kIntLanes, steps += kIntLanes) {
      hn::StoreU(hn::TruncateTo(halves, hn::BitCast(words, RoundScaled(in[r] + c, scale))), halves,
                 reinterpret_cast<uint16_t*>(steps));
    }
  }
}

// Into strips.
void RoundColumns(MatrixView in, int16_t* steps, float* units) {
  constexpr size_t kVectors = kPanelWidth / kIntLanes;
  const size_t depth = (in.rows + 1) / 2 * 2;
  for (size_t first = 0; first < in.columns; first += kPanelWidth) {
    Reals scales[kVectors];
    for (Reals& square : scales) square = hn::Set(kReals, kLeastSquare);
    for (size_t r = 0; r < in.rows; ++r) {
      for (size_t v = 0; v < kVectors; ++v) {
        const Reals values = hn::LoadU(kReals, in[r] + first + v * kIntLanes);
        scales[v] = hn::MulAdd(values, values, scales[v]);
      }
    }
    for (size_t v = 0; v < kVectors; ++v) {
      const Reals unit = hn::Div(hn::Sqrt(scales[v]), hn::Set(kReals, kStepsInLength));
      hn::StoreU(unit, kReals, units + first + v * kIntLanes);
      scales[v] = hn::Div(hn::Set(kReals, 1.0F), unit);
    }
    for (size_t r = 0; r < in.rows; r += 2) {
      for (size_t v = 0, c = first; v < kVectors; ++v, c += kIntLanes) {
        Ints pairs = hn::And(RoundScaled(in[r] + c, scales[v]), hn::Set(kInts, 0xFFFF));
        if (r + 1 < in.rows)
          pairs = hn::Or(pairs, hn::ShiftLeft<16>(RoundScaled(in[r + 1] + c, scales[v])));
        hn::StoreU(pairs, kInts, reinterpret_cast<int32_t*>(steps + PlaceInStrips(r, c, depth)));
      }
    }
  }
}

template <typename Step>
struct RoundedProduct {
  const RoundedFactor& left;
  const Step* right;
  const float* right_units;
  Addend addend;
  MatrixView out;
};

// Some rows and columns of the result, whose sums stay in registers.
template <size_t kRows, size_t kVectors, typename Step>
#if HWY_COMPILER_GCC_ACTUAL
// That pass keeps each sum twice, and then they do not fit.
[[gnu::optimize("no-tree-pre")]]
#endif
HWY_NOINLINE void
MultiplyTile(const RoundedProduct<Step>& product, size_t row, size_t column) {
  const size_t depth = product.left.depth;
  const int16_t* left = &product.left.steps[row * depth];
  const Step* right = product.right + PlaceInStrips(0, column, depth);
  Ints sums[kRows * kVectors];
#pragma GCC unroll 24
  for (size_t i = 0; i < kRows * kVectors; ++i) {
    sums[i] = hn::Zero(kInts);
    __builtin_prefetch(product.out[row + i / kVectors] + column + i % kVectors * kIntLanes);
  }
  for (size_t k = 0; k < depth; k += 2, right += 2 * kKernelWidth) {
    Ints columns[kVectors];
#pragma GCC unroll 4
    for (size_t v = 0; v < kVectors; ++v)
      columns[v] = LoadPairs(right + PlaceInStrips(0, v * kIntLanes, depth));
#pragma GCC unroll 24
    for (size_t i = 0; i < kRows * kVectors; ++i) {
      int32_t pair = 0;
      std::memcpy(&pair, left + i / kVectors * depth + k, sizeof(pair));
      sums[i] = hn::Add(sums[i], MultiplyPairs(hn::Set(kInts, pair), columns[i % kVectors]));
    }
  }
  const Addend addend = product.addend;
  const MatrixView out = product.out;
  const float* left_units = product.left.units.data();
  const float* right_units = product.right_units;
#pragma GCC unroll 24
  for (size_t i = 0; i < kRows * kVectors; ++i) {
    const size_t r = row + i / kVectors;
    const size_t c = column + i % kVectors * kIntLanes;
    const Reals scaled = hn::Mul(hn::ConvertTo(kReals, sums[i]), hn::Set(kReals, left_units[r]));
    hn::StoreU(hn::MulAdd(scaled, hn::LoadU(kReals, right_units + c),
                          hn::LoadU(kReals, addend.data + r * addend.stride + c)),
               kReals, out[r] + c);
  }
}

// A panel's columns of `count` rows, at most kRows.
template <size_t kRows, typename Step>
HWY_INLINE void MultiplyRows(const RoundedProduct<Step>& product, size_t row, size_t count,
                             size_t first) {
  if constexpr (kRows > 1) {
    if (count < kRows) return MultiplyRows<kRows - 1>(product, row, count, first);
  }
  constexpr size_t kVectors = kRows <= 2 && 4 * kIntLanes <= kPanelWidth ? 4 : 2;
  for (size_t c = first; c < first + kPanelWidth; c += kVectors * kIntLanes)
    MultiplyTile<kRows, kVectors>(product, row, c);
}

template <typename Step>
HWY_INLINE void MultiplyAll(const RoundedProduct<Step>& product) {
  constexpr size_t kTileRows = kIntLanes == 16 ? 8 : 6;  // AVX-512 has twice the registers.
  constexpr size_t kBlockRows = 10 * kTileRows;          // These stay in the cache.
  for (size_t first = 0; first < product.out.rows; first += kBlockRows) {
    const size_t rows = std::min(kBlockRows, product.out.rows - first);
    // Tiles are of about equal height, as a low one spends most of its time loading.
    const size_t tiles = (rows + kTileRows - 1) / kTileRows;
    const size_t height = rows / tiles;
    for (size_t column = 0; column < product.out.columns; column += kPanelWidth) {
      for (size_t tile = 0, row = first; tile < tiles; ++tile) {
        const size_t count = height + (tile < rows - height * tiles ? 1 : 0);
        MultiplyRows<kTileRows>(product, row, count, column);
        row += count;
      }
    }
  }
}

void MultiplyShorts(const RoundedFactor& left, const int16_t* right, const float* right_units,
                    Addend addend, MatrixView out) {
  MultiplyAll<int16_t>({left, right, right_units, addend, out});
}

void MultiplyBytes(const RoundedFactor& left, const int8_t* right, const float* right_units,
                   Addend addend, MatrixView out) {
  MultiplyAll<int8_t>({left, right, right_units, addend, out});
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(RoundRows);
HWY_EXPORT(RoundColumns);
HWY_EXPORT(MultiplyShorts);
HWY_EXPORT(MultiplyBytes);

namespace {

// Rounds the rows or the columns of `matrix`, and lays them out in rows or in strips.
void RoundFactor(MatrixView matrix, bool rows, bool in_strips, RoundedFactor& factor) {
  const size_t count = rows ? matrix.rows : matrix.columns;
  const size_t depth = factor.depth = ((rows ? matrix.columns : matrix.rows) + 1) / 2 * 2;
  if (factor.steps.size() < count * depth) factor.steps.resize(count * depth);
  if (factor.units.size() < count) factor.units.resize(count);
  const auto round = rows ? HWY_DYNAMIC_DISPATCH(RoundRows) : HWY_DYNAMIC_DISPATCH(RoundColumns);
  if (rows != in_strips) return round(matrix, factor.steps.data(), factor.units.data());

  // A panel at a time, by way of the other layout.
  thread_local std::vector<int16_t> other;
  other.resize(std::max(other.size(), kPanelWidth * depth));
  const int16_t* from = other.data();
  for (size_t first = 0; first < count; first += kPanelWidth) {
    round(rows ? matrix.Rows(first, kPanelWidth) : matrix.Columns(first, kPanelWidth), other.data(),
          &factor.units[first]);
    int16_t* to = &factor.steps[first * depth];
    for (size_t i = 0; i < kPanelWidth; ++i) {
      for (size_t k = 0, strip = PlaceInStrips(0, i, depth); k < depth; k += 2) {
        const size_t in_row = i * depth + k;
        const size_t in_strip = strip + k * kKernelWidth;
        std::memcpy(to + (rows ? in_strip : in_row), from + (rows ? in_row : in_strip), 4);
      }
    }
  }
}

}  // namespace

bool PrefersIntegerProducts() { return HWY_ARCH_X86 && (hwy::SupportedTargets() & HWY_AVX2) != 0; }

void RoundedFactor::SetLeft(MatrixView matrix, bool transpose) {
  RoundFactor(matrix, /*rows=*/!transpose, /*in_strips=*/false, *this);
}

void RoundedFactor::SetRight(MatrixView matrix, bool transpose) {
  RoundFactor(matrix, /*rows=*/transpose, /*in_strips=*/true, *this);
}

void MultiplyRounded(const RoundedFactor& left, const int16_t* right, const float* right_units,
                     Addend addend, MatrixView out) {
  HWY_DYNAMIC_DISPATCH(MultiplyShorts)(left, right, right_units, addend, out);
}

void MultiplyRounded(const RoundedFactor& left, const int8_t* right, const float* right_units,
                     Addend addend, MatrixView out) {
  HWY_DYNAMIC_DISPATCH(MultiplyBytes)(left, right, right_units, addend, out);
}

}  // namespace weft
#endif  // HWY_ONCE
