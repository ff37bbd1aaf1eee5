#ifndef WEFT_SERVER_METRICS_H_
#define WEFT_SERVER_METRICS_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/core/registry.h"
#include "server/core/worker_pool.h"
#include "server/task.h"

namespace weft {

// What Prometheus scrapes. No label comes from a client, so their number is bounded. Thread-safe.
class Metrics {
 public:
  struct Snapshot {
    WorkerPool::Load load;
    int workers = 0;
    size_t open_streams = 0;
    size_t queue_bytes = 0;
    std::vector<ModelHandle> models;
    const Upstreams* upstreams = nullptr;
  };

  Metrics();
  ~Metrics();

  // `model` is the name of a served model, or empty.
  void CountCall(const std::string& method, const std::string& model, absl::StatusCode code,
                 double seconds, const Usage& usage);
  void CountReload(bool succeeded);

  // In Prometheus' text format.
  std::string Render(const Snapshot& now) const;

 private:
  struct Families;
  std::unique_ptr<Families> families_;
};

}  // namespace weft

#endif  // WEFT_SERVER_METRICS_H_
