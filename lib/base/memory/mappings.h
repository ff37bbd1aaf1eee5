#ifndef WEFT_BASE_MEMORY_MAPPINGS_H_
#define WEFT_BASE_MEMORY_MAPPINGS_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>

namespace weft {

// The process' list of what memory.h has mapped. Thread-safe.
class Mappings {
 public:
  enum Kind { kMaySpill, kStaysInMemory, kSpilled, kReadOnlyFile, kKinds };

  static Mappings& Get();

  void Add(void* start, size_t bytes, Kind kind);

  // False if nothing in the list starts there.
  bool Unmap(void* start);

  // Dropping the pages of a shared mapping loses nothing: the file keeps what was written.
  void DropFilePages();

  uint64_t bytes(Kind kind) const { return totals_[kind]; }

 private:
  struct Mapping {
    size_t bytes;
    Kind kind;
  };

  std::mutex mutex_;
  std::map<void*, Mapping> mappings_;
  std::array<std::atomic<uint64_t>, kKinds> totals_ = {};
};

}  // namespace weft

#endif  // WEFT_BASE_MEMORY_MAPPINGS_H_
