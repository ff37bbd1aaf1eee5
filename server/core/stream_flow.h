#ifndef WEFT_SERVER_CORE_STREAM_FLOW_H_
#define WEFT_SERVER_CORE_STREAM_FLOW_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace weft {

// The server's side of one stream: reads requests while there is room in a window, and writes
// their responses in order, whatever order they are made in. A client that does not read therefore
// stops being read. Thread-safe; whoever calls a method keeps the object alive until it returns.
class StreamFlow {
 public:
  // Calls come one at a time, and none comes after End(). None may wait.
  class Transport {
   public:
    virtual ~Transport() = default;
    virtual void Read() = 0;                              // Then OnRequest() or OnEndOfRequests().
    virtual void Write(const std::string& response) = 0;  // Then OnWritten().
    virtual void End(const absl::Status& status) = 0;
  };

  // Requests read, and responses made, that have not been written yet.
  struct Window {
    size_t requests = 1;
    size_t bytes = SIZE_MAX;
  };

  StreamFlow(Transport* transport, Window window) : transport_(transport), window_(window) {}

  void Start();

  // Calls `start` with the request's number, from 0, which must then be given to OnResponse().
  void OnRequest(size_t bytes, absl::FunctionRef<void(uint64_t number)> start);
  void OnEndOfRequests();

  // A failure ends the stream, after the responses before it. `held` is kept until the
  // response has been written.
  void OnResponse(uint64_t number, absl::StatusOr<std::string> response,
                  std::shared_ptr<void> held = nullptr);
  void OnWritten();

  // Takes no more requests, answers those it has, and ends with `status`.
  void Drain(absl::Status status);

  // Ends without answering.
  void Abort(absl::Status status);

 private:
  struct Slot {
    size_t bytes = 0;
    std::optional<absl::StatusOr<std::string>> response;
    std::shared_ptr<void> held;
  };

  void Advance(std::unique_lock<std::mutex>& lock);
  bool Step(std::unique_lock<std::mutex>& lock);

  Transport* const transport_;
  const Window window_;
  std::mutex mutex_;
  std::deque<Slot> slots_;
  uint64_t first_number_ = 0;  // Of slots_.front().
  size_t bytes_ = 0;
  std::optional<absl::Status> last_word_;  // Set once no more requests are taken.
  bool aborted_ = false;
  bool reading_ = false;
  bool writing_ = false;
  bool advancing_ = false;
  bool ended_ = false;
};

}  // namespace weft

#endif  // WEFT_SERVER_CORE_STREAM_FLOW_H_
