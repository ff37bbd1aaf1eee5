#ifndef WEFT_SERVER_TASK_H_
#define WEFT_SERVER_TASK_H_

#include <atomic>
#include <cstddef>
#include <functional>
#include <map>
#include <memory>

#include "absl/status/statusor.h"
#include "base/stop_token.h"
#include "server/core/limits.h"
#include "server/core/registry.h"
#include "server/upstreams.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace weft {

// What some of a request's items amounted to.
struct Usage {
  size_t items = 0;
  size_t failed_items = 0;
  size_t words = 0;
  size_t oov_words = 0;
  size_t response_bytes = 0;
  std::map<UpstreamOutcome, size_t> upstream_outcomes = {};  // Counts of texts.
};

// What a task may know of its call. The pointers outlive the task.
struct CallContext {
  const Upstreams* upstreams = nullptr;
  const std::atomic<bool>* cancelled = nullptr;
  StopToken::Clock::time_point deadline;
};

// One request on its way to its response, whichever transport brought it.
class Task {
 public:
  struct Plan {
    size_t pieces = 0;
    bool quick = false;  // Less work than it takes to wake a worker.
  };

  virtual ~Task() = default;

  virtual google::protobuf::Message& request() = 0;

  // Comes before Prepare().
  virtual void SetContext(const CallContext& /*call*/) {}

  // Takes a handle on the model, and checks what would fail every item. The arguments must outlive
  // the task.
  virtual absl::StatusOr<Plan> Prepare(const Registry& registry, const Limits& limits,
                                       const StopToken& stop) = 0;

  // Different pieces may run at the same time. A failure fails the whole call.
  virtual absl::StatusOr<Usage> Run(size_t piece) = 0;

  // Comes after every piece has run. A task that must now wait for another system returns true, and
  // calls `ready` later, on any thread. Each piece is then given to Revise().
  virtual bool Await(const std::function<void()>& /*ready*/) { return false; }
  virtual absl::StatusOr<Usage> Revise(size_t /*piece*/) { return Usage(); }

  // Whole once every piece has run, and has been revised if the task waited.
  virtual const google::protobuf::Message& response() const = 0;

  // Null if none was found.
  virtual const ServedModel* served_model() const = 0;
};

std::unique_ptr<Task> NewTranslateTask();
std::unique_ptr<Task> NewScoreNBestTask();
std::unique_ptr<Task> NewQueryLmTask();
std::unique_ptr<Task> NewPredictNextTask();
std::unique_ptr<Task> NewAlignTask();
std::unique_ptr<Task> NewCheckTask();
std::unique_ptr<Task> NewListModelsTask();

}  // namespace weft

#endif  // WEFT_SERVER_TASK_H_
