#ifndef WEFT_BASE_MEMORY_ALLOCATION_H_
#define WEFT_BASE_MEMORY_ALLOCATION_H_

#include <cstddef>
#include <cstdint>

// Large blocks of memory. Under a MemoryBudget, those that do not fit live in nameless mapped
// files. weft-train's operator new comes here too, so there any large container can spill; small
// blocks cannot, so keep what grows with the corpus in flat arrays. All of this is thread-safe.

namespace weft {

enum class Residence { kMaySpill, kStaysInMemory };

// Aligned as by malloc, and to a page from SmallestSpill() bytes up. Fails as operator new does,
// or as the MemoryBudget says.
void* AllocateZeroed(size_t bytes, Residence residence);

// Takes what AllocateZeroed() or malloc gave.
void Deallocate(void* block) noexcept;

// Gives the kernel the whole pages among these bytes of a block. They must not be read again.
void Discard(void* start, size_t bytes);

// The size from which a block may spill; SIZE_MAX without a budget.
size_t SmallestSpill();

// A block of at least this many bytes is mapped on its own.
size_t SmallestMapping();

// Maps a file read-only until Deallocate(), so that its pages can be handed back. Null, with errno
// set, if that fails.
void* MapReadOnly(int descriptor, size_t bytes);

// The most to write at once to a file that will be mapped.
size_t LargestWrite();

// Gives the kernel the pages of every mapped file, and what the heap has free. Nothing is lost.
void HandBackPages();

}  // namespace weft

#endif  // WEFT_BASE_MEMORY_ALLOCATION_H_
