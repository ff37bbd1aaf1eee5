#ifndef WEFT_BASE_MEMORY_HUGE_VECTOR_H_
#define WEFT_BASE_MEMORY_HUGE_VECTOR_H_

#include <cstddef>
#include <memory>
#include <vector>

#include "base/memory/allocation.h"

namespace weft {

template <typename T>
struct HugePageAllocator : std::allocator<T> {
  template <typename U>
  struct rebind {
    using other = HugePageAllocator<U>;
  };

  T* allocate(size_t count) {
    static_assert(alignof(T) <= alignof(std::max_align_t));
    return static_cast<T*>(AllocateZeroed(count * sizeof(T), Residence::kStaysInMemory));
  }
  void deallocate(T* values, size_t /*count*/) { Deallocate(values); }
};

// For a large table that is read at random, again and again. It never spills, and it asks for huge
// pages, without which most reads miss the TLB too.
template <typename T>
using HugeVector = std::vector<T, HugePageAllocator<T>>;

}  // namespace weft

#endif  // WEFT_BASE_MEMORY_HUGE_VECTOR_H_
