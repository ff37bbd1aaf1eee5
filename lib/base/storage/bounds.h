#ifndef WEFT_BASE_STORAGE_BOUNDS_H_
#define WEFT_BASE_STORAGE_BOUNDS_H_

#include <cstddef>
#include <cstdint>
#include <functional>

// The checks that keep a loaded model inside its arrays. They have no early exit, and so run at the
// speed of memory. `key` is a function of an element, or a pointer to one of its members.

namespace weft {

struct WholeValue {
  template <typename T>
  T operator()(T value) const {
    return value;
  }
};

// Whether every key is an index into something of `size` elements.
template <typename Values, typename Key = WholeValue>
bool AllBelow(const Values& values, uint64_t size, Key key = {}) {
  bool inside = true;
  for (const auto& value : values) inside &= std::invoke(key, value) < size;
  return inside;
}

// Whether `starts` has the beginnings of `ranges` ranges that lie end to end, and then `end`.
template <typename Values, typename Key = WholeValue>
bool AreStarts(const Values& starts, size_t ranges, uint64_t end, Key key = {}) {
  if (starts.empty() || starts.size() - 1 != ranges) return false;
  bool ascending = true;
  uint64_t previous = 0;
  for (const auto& start : starts) {
    ascending &= std::invoke(key, start) >= previous;
    previous = std::invoke(key, start);
  }
  return ascending && previous == end;
}

}  // namespace weft

#endif  // WEFT_BASE_STORAGE_BOUNDS_H_
