#include "decode/coverage.h"

#include <algorithm>

#include "base/random.h"
#include "tests/support/support.h"

namespace weft {
namespace {

TEST(Coverage, AgreesWithAPlainVector) {
  Random random(3);
  for (int trial = 0; trial < 20; ++trial) {
    std::vector<bool> plain(600);
    const auto next = [&](int from, bool value) {
      return static_cast<int>(std::find(plain.begin() + from, plain.end(), value) - plain.begin());
    };
    Coverage coverage;
    int previous_begin = 0;
    int previous_end = 0;
    while (coverage.first_gap() < 300) {
      const int gap = coverage.first_gap();
      const int begin = next(gap + (random.Below(2) == 0 ? 0 : random.Below(56)), false);
      const int room = begin == gap ? 100 : std::min(8, gap + 63 - begin);
      if (room < 1) continue;
      const int end = std::min<int>(next(begin, true), begin + 1 + random.Below(room));
      const bool right = begin >= previous_end;
      const int from = right ? previous_end : end;
      const int to = right ? begin : previous_begin;
      const Orientation near = right ? kMonotone : kSwap;
      const Orientation far = right ? kJumpRight : kJumpLeft;
      ASSERT_EQ(coverage.AfterPrevious(previous_begin, previous_end, begin, end),
                next(from, false) >= to ? near : far);
      ASSERT_EQ(coverage.BeforeNext(previous_begin, previous_end, begin, end),
                next(from, true) >= to ? near : far);
      coverage = coverage.With(previous_begin = begin, previous_end = end);
      std::fill(plain.begin() + begin, plain.begin() + end, true);
      ASSERT_EQ(coverage.first_gap(), next(0, false));
      for (int i = coverage.first_gap(); i < 600; i += 7) {
        ASSERT_EQ(coverage.NextGap(i), next(i, false)) << i;
        ASSERT_EQ(coverage.NextCovered(i, 600), next(i, true)) << i;
      }
    }
  }
}

}  // namespace
}  // namespace weft
