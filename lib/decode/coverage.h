#ifndef WEFT_DECODE_COVERAGE_H_
#define WEFT_DECODE_COVERAGE_H_

#include <cstdint>

namespace weft {

// Where the later of two consecutive phrases lies in the source, seen hierarchically: a phrase is
// monotone or swapped if it touches a whole block of phrases, not just its neighbour.
enum Orientation : uint8_t { kMonotone, kSwap, kJumpRight, kJumpLeft, kOrientations };

// Which source words have been translated: all before the first gap, and some of the 64 from
// there. So a step costs the same however long the sentence is.
class Coverage {
 public:
  static constexpr int kWidth = 64;

  int first_gap() const { return first_gap_; }
  uint64_t bits() const { return bits_; }

  // Whether the word at `position`, which is at or past the first gap, is untranslated.
  bool IsOpen(int position) const { return (From(position) & 1) == 0; }

  // The first translated word from `position`, which is at or past the first gap; else `limit`.
  int NextCovered(int position, int limit) const {
    const uint64_t rest = From(position);
    return rest == 0 ? limit : position + __builtin_ctzll(rest);
  }

  int NextGap(int position) const {
    return position <= first_gap_ ? first_gap_ : position + __builtin_ctzll(~From(position));
  }

  // [begin, end) is untranslated, and starts at the first gap or ends within kWidth of it.
  Coverage With(int begin, int end) const {
    Coverage next = *this;
    if (begin == first_gap_) {
      next.first_gap_ = NextGap(end);
      next.bits_ = From(next.first_gap_);
    } else {
      next.bits_ |= ((uint64_t{1} << (end - begin)) - 1) << (begin - first_gap_);
    }
    return next;
  }

  // How the untranslated span [begin, end) lies to the phrase just translated, as that span sees
  // it, and as that phrase does. The first wants all between them translated; the second, none.
  Orientation AfterPrevious(int previous_begin, int previous_end, int begin, int end) const {
    if (begin >= previous_end) return NextGap(previous_end) >= begin ? kMonotone : kJumpRight;
    return NextGap(end) >= previous_begin ? kSwap : kJumpLeft;
  }
  Orientation BeforeNext(int previous_begin, int previous_end, int begin, int end) const {
    if (begin >= previous_end) return AllGaps(previous_end, begin) ? kMonotone : kJumpRight;
    return AllGaps(end, previous_begin) ? kSwap : kJumpLeft;
  }

 private:
  uint64_t From(int position) const {
    return position - first_gap_ < kWidth ? bits_ >> (position - first_gap_) : 0;
  }
  bool AllGaps(int begin, int end) const {
    return begin == end || (begin >= first_gap_ && NextCovered(begin, end) >= end);
  }

  uint64_t bits_ = 0;  // Bit 0 is the first gap, so it is never set.
  int32_t first_gap_ = 0;
};

}  // namespace weft

#endif  // WEFT_DECODE_COVERAGE_H_
