// Sends every large allocation of weft-train through the memory budget, so that any container can
// spill and use huge pages. The library's array and nothrow forms call these. A sanitizer needs
// its own.

#include "absl/base/config.h"

#if !defined(ABSL_HAVE_ADDRESS_SANITIZER) && !defined(ABSL_HAVE_THREAD_SANITIZER)

#include <algorithm>
#include <cstdlib>
#include <new>

#include "base/memory/allocation.h"

void* operator new(size_t bytes) {
  void* block = bytes < weft::SmallestMapping() ? std::malloc(std::max<size_t>(bytes, 1)) : nullptr;
  return block != nullptr ? block : weft::AllocateZeroed(bytes, weft::Residence::kMaySpill);
}

void* operator new(size_t bytes, std::align_val_t alignment) {
  if (bytes >= weft::SmallestMapping()) return operator new(bytes);
  void* block = nullptr;
  const size_t step = std::max(static_cast<size_t>(alignment), sizeof block);
  while (posix_memalign(&block, step, std::max<size_t>(bytes, 1)) != 0) {
    const std::new_handler handler = std::get_new_handler();
    if (handler == nullptr) throw std::bad_alloc();
    handler();
  }
  return block;
}

void operator delete(void* block) noexcept { weft::Deallocate(block); }
void operator delete(void* block, size_t /*bytes*/) noexcept { weft::Deallocate(block); }
void operator delete(void* block, std::align_val_t /*alignment*/) noexcept {
  weft::Deallocate(block);
}
void operator delete(void* block, size_t /*bytes*/, std::align_val_t /*alignment*/) noexcept {
  weft::Deallocate(block);
}

#endif
