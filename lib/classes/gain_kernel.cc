#include "classes/gain_kernel.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "classes/gain_kernel.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// The growth of n log n is added * (1 + log(n + share * added)), where the share rises from 1/e at
// n = 0 to 1/2. The logarithm is the float's exponent plus a cubic in its mantissa.
void EstimateGainsImpl(const GainTerm* terms, size_t term_count, float* gains, size_t size) {
  const hn::CappedTag<float, kGainRowPadding> floats;
  const hn::RebindToSigned<decltype(floats)> ints;
  const auto set = [&](float value) HWY_ATTR { return hn::Set(floats, value); };
  for (const GainTerm* term = terms; term != terms + term_count; ++term) {
    const int32_t* counts = term->counts;
    const auto added = set(term->added);
    const auto half = set(0.5F * term->added);
    const auto shortfall = set(0.132F * term->added * term->added);
    const auto scale = set(term->weight * term->added);
    for (size_t k = 0; k < size; k += hn::Lanes(floats)) {
      const auto count = hn::ConvertTo(floats, hn::LoadU(ints, counts + k));
      const auto damping = hn::ApproximateReciprocal(hn::MulAdd(count, set(3.8F), added));
      const auto bits = hn::BitCast(ints, hn::NegMulAdd(shortfall, damping, hn::Add(count, half)));
      const auto exponent = hn::ConvertTo(floats, hn::ShiftRight<23>(bits));
      const auto mantissa = hn::BitCast(
          floats, hn::Or(hn::And(bits, hn::Set(ints, 0x7FFFFF)), hn::Set(ints, 0x3F800000)));
      auto log = hn::MulAdd(mantissa, set(0.10969F), set(-0.729104F));
      log = hn::MulAdd(log, mantissa, set(2.11263F));
      log = hn::MulAdd(log, mantissa, set(-1.49278F - 127 * 0.69314718F));
      log = hn::MulAdd(exponent, set(0.69314718F), log);
      hn::StoreU(hn::MulAdd(log, scale, hn::LoadU(floats, gains + k)), floats, gains + k);
    }
  }
}

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft {

HWY_EXPORT(EstimateGainsImpl);

void EstimateGains(absl::Span<const GainTerm> terms, absl::Span<float> gains) {
  std::fill(gains.begin(), gains.end(), 0.0F);
  HWY_DYNAMIC_DISPATCH(EstimateGainsImpl)(terms.data(), terms.size(), gains.data(), gains.size());
}

}  // namespace weft
#endif
