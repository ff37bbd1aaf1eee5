#ifndef WEFT_SERVER_GRPC_STANDARD_SERVICES_H_
#define WEFT_SERVER_GRPC_STANDARD_SERVICES_H_

#include <memory>

#include "server/core/limits.h"
#include "server/grpc_bytes.h"

namespace weft {

// gRPC's health checking and reflection, which need no token. gRPC's own health service has no
// descriptor for reflection to give, and its reflection takes a thread for each client.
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
