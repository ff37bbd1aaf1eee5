#ifndef WEFT_ALIGN_TALLY_H_
#define WEFT_ALIGN_TALLY_H_

#include <atomic>
#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/types/span.h"

namespace weft {

// An expected count. It is kept in fixed point, so the sum is the same in whatever order threads
// or ranks add to it.
class Tally {
 public:
  static int64_t Units(float amount) { return static_cast<int64_t>(amount * 0x1p24F); }
  static float Amount(int64_t units) { return static_cast<float>(units) * 0x1p-24F; }

  void Add(float amount) { units_.fetch_add(Units(amount), std::memory_order_relaxed); }
  void Clear() { set_units(0); }
  float value() const { return Amount(units()); }

  int64_t units() const { return units_.load(std::memory_order_relaxed); }
  void set_units(int64_t units) { units_.store(units, std::memory_order_relaxed); }

 private:
  std::atomic<int64_t> units_ = 0;
};

// Is shown a trainer's counts a piece at a time, in units, and may change them.
using CountVisitor = absl::FunctionRef<void(absl::Span<int64_t>)>;

}  // namespace weft

#endif  // WEFT_ALIGN_TALLY_H_
