#ifndef WEFT_DECODE_LATTICE_COVERAGE_H_
#define WEFT_DECODE_LATTICE_COVERAGE_H_

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "decode/coverage.h"

namespace weft {

// A state of the automaton of permutations: a coverage, and the item taken last. The next item is
// one of the open ones that lie at most `window` past the first gap. Every state can be completed,
// and no item moves more than `window`.
class WindowCoverage : public Coverage {
 public:
  static constexpr int kMaxWindow = kWidth - 1;

  WindowCoverage() = default;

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
  int End(int window, int size) const { return std::min(first_gap() + window + 1, size); }

  // How far `item` is from the one that would follow the last.
  int JumpTo(int item) const { return std::abs(item - next_); }

  WindowCoverage With(int item) const { return {Coverage::With(item, item + 1), item + 1}; }

  // A lower bound on the jumps to come.
  int JumpsLeft() const { return JumpTo(first_gap()); }

  friend bool operator==(const WindowCoverage& a, const WindowCoverage& b) {
    return a.bits() == b.bits() && a.first_gap() == b.first_gap() && a.next_ == b.next_;
  }
  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, const WindowCoverage& coverage) {
    return Hash::combine(std::move(hash), coverage.bits(), coverage.next_);
  }

 private:
  WindowCoverage(const Coverage& coverage, int next) : Coverage(coverage), next_(next) {}

  int32_t next_ = 0;
};

}  // namespace weft

#endif  // WEFT_DECODE_LATTICE_COVERAGE_H_
