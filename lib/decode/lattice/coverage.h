#ifndef WEFT_DECODE_LATTICE_COVERAGE_H_
#define WEFT_DECODE_LATTICE_COVERAGE_H_

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"

namespace weft {

// A state of the automaton of permutations. The next item is one of the open ones that lie at most
// `window` past the first gap. Every state can be completed, and no item moves more than `window`.
class WindowCoverage {
 public:
  static constexpr int kMaxWindow = 63;

  // The window that `size` items can use.
  static absl::StatusOr<int> FitWindow(int window, size_t size) {
    const int64_t widest = std::max<int64_t>(static_cast<int64_t>(size) - 1, 0);
    if (window >= 0 && std::min<int64_t>(window, widest) <= kMaxWindow) {
      return static_cast<int>(std::min<int64_t>(window, widest));
    }
    return absl::InvalidArgumentError(
        absl::StrCat("the window is ", window, ", but must be from 0 to ", kMaxWindow));
  }

  // The items to try next are those of [first_gap(), End()) that IsOpen().
  int first_gap() const { return first_gap_; }
  int End(int window, int size) const { return std::min(first_gap_ + window + 1, size); }
  bool IsOpen(int item) const { return (taken_ >> (item - first_gap_) & 1) == 0; }

  // How far `item` is from the one that would follow the last.
  int JumpTo(int item) const { return std::abs(item - next_); }

  WindowCoverage With(int item) const {
    WindowCoverage after = *this;
    after.taken_ |= uint64_t{1} << (item - first_gap_);
    for (; (after.taken_ & 1) != 0; after.taken_ >>= 1) ++after.first_gap_;
    after.next_ = item + 1;
    return after;
  }

  // A lower bound on the jumps to come.
  int JumpsLeft() const { return JumpTo(first_gap_); }

  friend bool operator==(const WindowCoverage& a, const WindowCoverage& b) {
    return a.taken_ == b.taken_ && a.first_gap_ == b.first_gap_ && a.next_ == b.next_;
  }
  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, const WindowCoverage& coverage) {
    return Hash::combine(std::move(hash), coverage.taken_, coverage.next_);
  }

 private:
  uint64_t taken_ = 0;  // Bit i is for item first_gap_ + i.
  int32_t first_gap_ = 0;
  int32_t next_ = 0;
};

}  // namespace weft

#endif  // WEFT_DECODE_LATTICE_COVERAGE_H_
