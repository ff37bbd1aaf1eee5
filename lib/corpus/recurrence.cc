#include "corpus/recurrence.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "base/hash.h"

namespace weft {

int LongestRecurringLength(const Sentences& text, int most) {
  constexpr double kLeastChance = 0.1;
  // A large text is judged by the n-grams whose hash falls into one part of this many.
  const uint64_t parts = text.words().size() / 1'000'000 + 1;
  std::vector<uint64_t> keys;
  for (int length = 3; length <= most; ++length) {
    keys.clear();
    for (size_t i = 0; i < text.size(); ++i) {
      for (WordSpan rest = text[i]; rest.size() >= static_cast<size_t>(length);
           rest.remove_prefix(1)) {
        const uint64_t key =
            std::accumulate(rest.begin(), rest.begin() + length, uint64_t{0}, HashCombine);
        if (key % parts == 0) keys.push_back(key);
      }
    }
    std::sort(keys.begin(), keys.end());
    std::array<double, 3> with_count = {};
    for (size_t begin = 0, end = 0; begin < keys.size(); begin = end) {
      while (end < keys.size() && keys[end] == keys[begin]) ++end;
      if (end - begin <= 2) ++with_count[end - begin];
    }
    if (2 * with_count[2] < kLeastChance * with_count[1]) return length - 1;
  }
  return std::max(2, most);
}

}  // namespace weft
