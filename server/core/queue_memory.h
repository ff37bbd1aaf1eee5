#ifndef WEFT_SERVER_CORE_QUEUE_MEMORY_H_
#define WEFT_SERVER_CORE_QUEUE_MEMORY_H_

#include <cstddef>
#include <memory>
#include <mutex>

#include "absl/status/status.h"
#include "server/core/limits.h"

namespace weft {

// Divides one limit among requests, each from its arrival until its response is sent. Thread-safe.
class QueueMemory {
 public:
  // What one request holds. It is given back with this object, which must go before its source.
  class Share {
   public:
    explicit Share(QueueMemory* source) : source_(*source) {}
    Share(const Share&) = delete;
    Share& operator=(const Share&) = delete;
    ~Share() { Set(0); }

    // For a request. Fails for good if `bytes` alone passes the limit, and as overload if it does
    // together with the other shares.
    absl::Status Resize(size_t bytes);

    // For a response, whose size has a limit of its own. Fails, as overload, only if the other
    // shares hold over half. So a request that is alone always finishes.
    absl::Status Grow(size_t bytes);

    // For memory that is taken already.
    void Set(size_t bytes);

   private:
    QueueMemory& source_;
    size_t bytes_ = 0;
  };

  explicit QueueMemory(const Limit& limit) : limit_(limit) {}

  std::shared_ptr<Share> NewShare() { return std::make_shared<Share>(this); }

  size_t used() const;

 private:
  const Limit limit_;
  mutable std::mutex mutex_;
  size_t used_ = 0;
};

}  // namespace weft

#endif  // WEFT_SERVER_CORE_QUEUE_MEMORY_H_
