#ifndef WEFT_ALIGN_TALLY_H_
#define WEFT_ALIGN_TALLY_H_

#include <atomic>
#include <cstdint>

namespace weft {

// An expected count. It is kept in fixed point, so the sum is the same in whatever order threads
// add to it.
class Tally {
 public:
  static int64_t Units(float amount) { return static_cast<int64_t>(amount * 0x1p24F); }
  static float Amount(int64_t units) { return static_cast<float>(units) * 0x1p-24F; }

  void Add(float amount) { units_.fetch_add(Units(amount), std::memory_order_relaxed); }
  void Clear() { units_.store(0, std::memory_order_relaxed); }
  float value() const { return Amount(units_.load(std::memory_order_relaxed)); }

 private:
  std::atomic<int64_t> units_ = 0;
};

}  // namespace weft

#endif  // WEFT_ALIGN_TALLY_H_
