#ifndef WEFT_BASE_MEMORY_CACHE_LINE_ALLOCATOR_H_
#define WEFT_BASE_MEMORY_CACHE_LINE_ALLOCATOR_H_

#include <cstddef>
#include <new>

namespace weft {

template <typename T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  CacheLineAllocator() = default;
  template <typename U>
  explicit CacheLineAllocator(const CacheLineAllocator<U>& /*other*/) {}

  T* allocate(size_t count) { return static_cast<T*>(operator new(count * sizeof(T), kAlignment)); }
  void deallocate(T* values, size_t /*count*/) { operator delete(values, kAlignment); }
  bool operator==(const CacheLineAllocator& /*other*/) const { return true; }
  bool operator!=(const CacheLineAllocator& /*other*/) const { return false; }
};

// The same, but a vector's new elements are not set to zero.
template <typename T>
struct UnsetAllocator : CacheLineAllocator<T> {
  using CacheLineAllocator<T>::CacheLineAllocator;

  template <typename U>
  void construct(U* /*place*/) {}
};

}  // namespace weft

#endif  // WEFT_BASE_MEMORY_CACHE_LINE_ALLOCATOR_H_
