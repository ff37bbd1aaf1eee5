#ifndef WEFT_LM_WORKSPACE_H_
#define WEFT_LM_WORKSPACE_H_

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <utility>

#include "absl/status/statusor.h"
#include "base/array.h"
#include "base/status.h"

namespace weft {

// A writable array from a Workspace. Copies share the storage.
template <typename T>
class Buffer {
 public:
  Buffer() = default;
  Buffer(std::shared_ptr<void> storage, size_t size) : storage_(std::move(storage)), size_(size) {}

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

// The threads and memory that building an LM may use. Neither changes the model.
//
// Under a budget, arrays that do not fit live in nameless mapped files, whose pages are handed back
// to the kernel whenever the process nears the budget. Thread-safe and cheap to copy.
class Workspace {
 public:
  // Without a budget.
  explicit Workspace(int threads = 1) : threads_(threads) {}

  // `memory` is in bytes, for the whole process; 0 is no budget. The files go in `spill_folder`.
  Workspace(int threads, uint64_t memory, const std::filesystem::path& spill_folder);

  int threads() const { return threads_; }

  // Zeroed. It may outlive the workspace. Fails if the memory or the disk is full.
  template <typename T>
  absl::StatusOr<Buffer<T>> Allocate(size_t size) const {
    WEFT_ASSIGN_OR_RETURN(std::shared_ptr<void> storage, AllocateBytes(size * sizeof(T)));
    return Buffer<T>(std::move(storage), size);
  }

  // The size of all the files made so far.
  uint64_t spilled_bytes() const;

 private:
  class Budget;
  absl::StatusOr<std::shared_ptr<void>> AllocateBytes(size_t bytes) const;

  int threads_;
  std::shared_ptr<Budget> budget_;
};

}  // namespace weft

#endif  // WEFT_LM_WORKSPACE_H_
