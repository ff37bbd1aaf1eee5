// Counts each thread's allocations in `thread_heap_bytes`, so that a WorkScope can bound them. The
// standard library's other forms of new and delete call these.

#include <malloc.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#include "absl/base/config.h"
#include "base/work_scope.h"

// A sanitizer has its own new and delete, which check that they match.
#if !defined(ABSL_HAVE_ADDRESS_SANITIZER) && !defined(ABSL_HAVE_THREAD_SANITIZER)

namespace {

void* CountBlock(void* block) {
  if (block == nullptr) throw std::bad_alloc();
  weft::thread_heap_bytes += malloc_usable_size(block);
  return block;
}

void FreeBlock(void* block) {
  weft::thread_heap_bytes -= malloc_usable_size(block);
  std::free(block);
}

}  // namespace

void* operator new(size_t size) { return CountBlock(std::malloc(std::max<size_t>(size, 1))); }

void* operator new(size_t size, std::align_val_t alignment) {
  return CountBlock(memalign(static_cast<size_t>(alignment), std::max<size_t>(size, 1)));
}

void operator delete(void* block) noexcept { FreeBlock(block); }
void operator delete(void* block, size_t /*size*/) noexcept { FreeBlock(block); }
void operator delete(void* block, std::align_val_t /*alignment*/) noexcept { FreeBlock(block); }
void operator delete(void* block, size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  FreeBlock(block);
}

#endif
