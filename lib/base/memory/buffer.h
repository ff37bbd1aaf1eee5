#ifndef WEFT_BASE_MEMORY_BUFFER_H_
#define WEFT_BASE_MEMORY_BUFFER_H_

#include <cstddef>
#include <memory>

#include "base/memory/allocation.h"
#include "base/storage/array.h"

namespace weft {

// A writable array of fixed size, on its way to becoming an Array. It starts as zero bytes, which
// the threads that fill it are the first to touch. Copies share the storage.
template <typename T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(size_t size)
      : storage_(AllocateZeroed(size * sizeof(T), Residence::kMaySpill), Deallocate), size_(size) {}

  T* data() const { return static_cast<T*>(storage_.get()); }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T& operator[](size_t i) const { return data()[i]; }
  T* begin() const { return data(); }
  T* end() const { return data() + size_; }

  // The same storage. Nothing may be written afterwards.
  Array<T> Freeze() const { return {{data(), size_}, storage_}; }

 private:
  std::shared_ptr<void> storage_;
  size_t size_ = 0;
};

}  // namespace weft

#endif  // WEFT_BASE_MEMORY_BUFFER_H_
