#include "base/memory/mappings.h"

#include <sys/mman.h>

#include <new>

namespace weft {

Mappings& Mappings::Get() {
  // Never destroyed, as blocks are freed until the very end, and not on the heap, as operator
  // delete calls this.
  alignas(Mappings) static char storage[sizeof(Mappings)];
  static auto* const mappings = new (storage) Mappings;
  return *mappings;
}

void Mappings::Add(void* start, size_t bytes, Kind kind) {
  const std::lock_guard lock(mutex_);
  mappings_.emplace(start, Mapping{bytes, kind});
  totals_[kind] += bytes;
}

bool Mappings::Unmap(void* start) {
  // Freed outside the lock, since operator delete may come back here.
  std::map<void*, Mapping>::node_type node;
  {
    const std::lock_guard lock(mutex_);
    node = mappings_.extract(start);
  }
  if (node.empty()) return false;
  munmap(start, node.mapped().bytes);
  totals_[node.mapped().kind] -= node.mapped().bytes;
  return true;
}

void Mappings::DropFilePages() {
  const std::lock_guard lock(mutex_);
  for (const auto& [start, mapping] : mappings_) {
    if (mapping.kind == kSpilled || mapping.kind == kReadOnlyFile) {
      madvise(start, mapping.bytes, MADV_DONTNEED);
    }
  }
}

}  // namespace weft
