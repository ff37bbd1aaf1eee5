#include "base/memory/allocation.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

#include "base/memory/mappings.h"
#include "base/memory/memory_budget.h"

namespace weft {
namespace {

constexpr size_t kSmallestPageBytes = 4096;
constexpr size_t kHugePageBytes = 2 << 20;

// The kernel caches a file in units as large as the writes that made it, and one touch maps a
// whole unit. With large ones, random reads would outrun the budget's thread.
constexpr size_t kLargestWriteUnderBudget = 64 << 10;

void* MapMemory(size_t bytes, Residence residence) {
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) return nullptr;
  // Only advice: a kernel that refuses it gives ordinary pages.
  if (bytes >= kHugePageBytes) madvise(start, bytes, MADV_HUGEPAGE);
  Mappings::Get().Add(
      start, bytes,
      residence == Residence::kMaySpill ? Mappings::kMaySpill : Mappings::kStaysInMemory);
  return start;
}

void* TryToAllocate(size_t bytes, Residence residence) {
  if (bytes < SmallestMapping()) {
    return std::calloc(std::max<size_t>(bytes, 1), 1);
  }
  MemoryBudget* const budget = MemoryBudget::Current();
  return budget != nullptr && budget->MustSpill(bytes, residence) ? budget->MapSpillFile(bytes)
                                                                  : MapMemory(bytes, residence);
}

}  // namespace

void* AllocateZeroed(size_t bytes, Residence residence) {
  while (true) {
    if (void* block = TryToAllocate(bytes, residence)) return block;
    const std::new_handler handler = std::get_new_handler();
    if (handler == nullptr) throw std::bad_alloc();
    handler();
  }
}

void Deallocate(void* block) noexcept {
  const bool starts_page =
      block != nullptr && reinterpret_cast<uintptr_t>(block) % kSmallestPageBytes == 0;
  if (!starts_page || !Mappings::Get().Unmap(block)) std::free(block);
}

void Discard(void* start, size_t bytes) {
  static const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  if (std::align(page, page, start, bytes) != nullptr)
    madvise(start, bytes / page * page, MADV_DONTNEED);
}

size_t SmallestSpill() {
  const MemoryBudget* const budget = MemoryBudget::Current();
  return budget == nullptr ? SIZE_MAX : budget->smallest_spill();
}

size_t SmallestMapping() { return std::min(kHugePageBytes, SmallestSpill()); }

void* MapReadOnly(int descriptor, size_t bytes) {
  const int populate = MemoryBudget::Current() == nullptr ? MAP_POPULATE : 0;
  void* start = mmap(nullptr, bytes, PROT_READ, MAP_SHARED | populate, descriptor, 0);
  if (start == MAP_FAILED) return nullptr;
  Mappings::Get().Add(start, bytes, Mappings::kReadOnlyFile);
  return start;
}

size_t LargestWrite() {
  return MemoryBudget::Current() == nullptr ? SIZE_MAX : kLargestWriteUnderBudget;
}

void HandBackPages() {
  Mappings::Get().DropFilePages();
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace weft
