#ifndef WEFT_BASE_STORAGE_HASH_TABLE_CHECK_H_
#define WEFT_BASE_STORAGE_HASH_TABLE_CHECK_H_

#include <cstdint>

namespace weft {

// Whether every slot's `position` is below `size` or marks it as free, and one is free, so that a
// search ends.
template <typename Slots>
bool IsSoundHashTable(const Slots& slots, uint64_t size) {
  bool inside = slots.size() > size;
  bool has_free = false;
  for (const auto& slot : slots) {
    const bool is_free = slot.position == UINT32_MAX;
    inside &= is_free || slot.position < size;
    has_free |= is_free;
  }
  return inside && has_free;
}

}  // namespace weft

#endif  // WEFT_BASE_STORAGE_HASH_TABLE_CHECK_H_
