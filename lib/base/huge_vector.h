#ifndef WEFT_BASE_HUGE_VECTOR_H_
#define WEFT_BASE_HUGE_VECTOR_H_

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace weft {

// Asks for huge pages, without which most random reads of a large table miss the TLB too.
template <typename T>
struct HugePageAllocator : std::allocator<T> {
  template <typename U>
  struct rebind {
    using other = HugePageAllocator<U>;
  };

  T* allocate(size_t count) {
    constexpr size_t kHugePage = size_t{2} << 20;
    T* values = std::allocator<T>::allocate(count);
    void* begin = values;
    size_t bytes = count * sizeof(T);
    // Only advice: a kernel that refuses it gives ordinary pages.
    if (std::align(kHugePage, kHugePage, begin, bytes) != nullptr) {
      madvise(begin, bytes - bytes % kHugePage, MADV_HUGEPAGE);
    }
    return values;
  }
};

template <typename T>
using HugeVector = std::vector<T, HugePageAllocator<T>>;

}  // namespace weft

#endif  // WEFT_BASE_HUGE_VECTOR_H_
