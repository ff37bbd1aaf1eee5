#ifndef WEFT_SERVER_GRPC_SERVER_H_
#define WEFT_SERVER_GRPC_SERVER_H_

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "server/dispatcher.h"
#include "server/endpoint.h"
#include "server/tls.h"

namespace weft {

// weft.v1.WeftService, with gRPC's health checking and reflection.
class GrpcServer {
 public:
  // A connection that reaches `max_age_seconds` takes no new calls, and ends with its last one.
  static absl::StatusOr<std::unique_ptr<GrpcServer>> Start(const Endpoint& endpoint,
                                                           const TlsIdentity& tls,
                                                           std::optional<double> max_age_seconds,
                                                           Dispatcher* dispatcher);

  // Cancels the calls that are left.
  virtual ~GrpcServer() = default;

  // With the port that it got.
  virtual const Endpoint& endpoint() const = 0;

  virtual void ReportNotServing() = 0;

  // Call this twice a second. After a second without events, each of gRPC's callback threads sleeps
  // for 100 ms, and a call or a cancellation that came then would wait that long.
  virtual void KeepAwake() = 0;
};

}  // namespace weft

#endif  // WEFT_SERVER_GRPC_SERVER_H_
