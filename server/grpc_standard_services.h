#ifndef WEFT_SERVER_GRPC_STANDARD_SERVICES_H_
#define WEFT_SERVER_GRPC_STANDARD_SERVICES_H_

#include <memory>

#include "server/core/limits.h"
#include "server/grpc_bytes.h"

namespace weft {

// Health checking and reflection, which need no token. gRPC's own services would break the
// server's memory bound: they take in a whole message before they look at its size, so one health
// check of 300 MiB costs as much, and their reflection holds a thread for each open stream.
// Thread-safe. It must outlive the server.
class StandardServices {
 public:
  explicit StandardServices(const Limits& limits);
  ~StandardServices();

  // Null if the method is none of theirs.
  RawStream* Open(RawContext* context);

  void ReportNotServing();

  struct Shared;

 private:
  std::unique_ptr<Shared> shared_;
};

}  // namespace weft

#endif  // WEFT_SERVER_GRPC_STANDARD_SERVICES_H_
