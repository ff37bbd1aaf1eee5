#ifndef WEFT_BASE_PARALLEL_COMMUNICATOR_H_
#define WEFT_BASE_PARALLEL_COMMUNICATOR_H_

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/types/span.h"
#include "base/parallel/process_group.h"

namespace weft {

// Who does a piece of training: this process's threads, and any other processes that run the same
// code. Items are dealt to the ranks in turn. Each rank computes its own, and then all share or sum
// their results, which costs a lone process nothing. Cheap to copy.
//
// The calls from Barrier() on are collective: see ProcessGroup. A rank that fails must make no more
// of them.
class Communicator {
 public:
  // A lone process. It is implicit, so that a number of threads stands for one.
  Communicator(int threads = 1) : threads_(threads) {}
  Communicator(int threads, std::shared_ptr<const ProcessGroup> group);

  int threads() const { return threads_; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }
  bool Owns(size_t item) const { return static_cast<int>(item % size_) == rank_; }

  // ParallelFor() and ParallelTry() over this rank's items among [0, count).
  void ForOwn(size_t count, absl::FunctionRef<void(size_t item, int worker)> body) const;
  absl::Status TryOwn(size_t count,
                      absl::FunctionRef<absl::Status(size_t item, int worker)> body) const;

  // Returns once every rank has come here.
  void Barrier() const;

  void AllReduce(absl::Span<int64_t> values) const;
  void AllReduce(absl::Span<float> values) const;

  // Gives each item the value that its owner has. An item is plain data, or a vector of such.
  template <typename T>
  void AllGather(std::vector<T>& items) const;

  // Gives `value` the root's. It too is plain data, or a vector of such.
  template <typename T>
  void Broadcast(T& value) const {
    std::vector<T> one(1);
    one[0] = std::move(value);
    AllGather(one);
    value = std::move(one[0]);
  }

  // The ranks that give the same `group`, each with `threads`.
  Communicator Split(int group, int threads) const;

 private:
  template <typename T>
  static void Pack(const T& value, std::string& bytes) {
    static_assert(std::is_trivially_copyable_v<T>);
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  template <typename T>
  static void Pack(const std::vector<T>& values, std::string& bytes) {
    Pack(values.size(), bytes);
    for (const T& value : values) Pack(value, bytes);
  }
  template <typename T>
  static void Unpack(const char*& bytes, T& value) {
    std::memcpy(&value, bytes, sizeof value);
    bytes += sizeof value;
  }
  template <typename T>
  static void Unpack(const char*& bytes, std::vector<T>& values) {
    size_t size = 0;
    Unpack(bytes, size);
    values.resize(size);
    for (T& value : values) Unpack(bytes, value);
  }

  int threads_;
  int rank_ = 0;
  int size_ = 1;
  std::shared_ptr<const ProcessGroup> group_;
};

template <typename T>
void Communicator::AllGather(std::vector<T>& items) const {
  if (size_ == 1) return;
  std::string own;
  for (size_t i = rank_; i < items.size(); i += size_) Pack(items[i], own);
  const std::vector<std::string> all = group_->AllGather(own);
  for (int rank = 0; rank < size_; ++rank) {
    if (rank == rank_) continue;
    const char* bytes = all[rank].data();
    for (size_t i = rank; i < items.size(); i += size_) Unpack(bytes, items[i]);
  }
}

}  // namespace weft

#endif  // WEFT_BASE_PARALLEL_COMMUNICATOR_H_
