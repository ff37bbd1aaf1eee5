#ifndef WEFT_BASE_PARALLEL_PROCESS_GROUP_H_
#define WEFT_BASE_PARALLEL_PROCESS_GROUP_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/types/span.h"

namespace weft {

// Processes that work together, each known by its rank. All but rank() and size() are collective:
// every rank makes the same calls in the same order, from its main thread. A call never fails; if
// a rank dies, the others are ended.
class ProcessGroup {
 public:
  virtual ~ProcessGroup() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;

  // Each value becomes its sum over the ranks, to the same bits on all of them.
  virtual void AllReduce(absl::Span<int64_t> values) const = 0;
  virtual void AllReduce(absl::Span<float> values) const = 0;

  // The bytes of every rank, by rank.
  virtual std::vector<std::string> AllGather(const std::string& bytes) const = 0;

  // The ranks that give the same `group`, in their present order.
  virtual std::shared_ptr<const ProcessGroup> Split(int group) const = 0;
};

}  // namespace weft

#endif  // WEFT_BASE_PARALLEL_PROCESS_GROUP_H_
