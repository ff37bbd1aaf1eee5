#ifndef WEFT_TESTS_E2E_SERVICE_GRPC_PROBE_H_
#define WEFT_TESTS_E2E_SERVICE_GRPC_PROBE_H_

#include <map>
#include <memory>
#include <string>

#include "absl/status/status.h"

// What tests ask of gRPC and Protocol Buffers themselves, kept behind one file.

namespace weft {

struct RawOptions {
  std::string compression;  // "gzip", "deflate" or empty.
  std::map<std::string, std::string> metadata = {};
  std::string service_config = {};
};

struct RawReply {
  absl::Status status;
  std::string bytes;
  std::map<std::string, std::string> headers;
  std::map<std::string, std::string> trailers;
};

// One request and one response, as any gRPC library would make them.
RawReply CallRaw(const std::string& address, const std::string& method, const std::string& bytes,
                 const RawOptions& options = {});

// A stream that stays open.
class RawStream {
 public:
  RawStream(const std::string& address, const std::string& method);
  ~RawStream();

  // Sends `request` unless it is null, and gives the next response, or "ended".
  std::string Exchange(const std::string* request);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

// The standard health check: "SERVING", "NOT_SERVING", or what went wrong.
std::string CheckHealth(const std::string& address, const std::string& service = "");

// The bytes of reflection's answer: the file that defines `symbol`, or if that is empty the
// services.
std::string Reflect(const std::string& address, const std::string& symbol);

bool IsJsonObject(const std::string& text);

}  // namespace weft

#endif  // WEFT_TESTS_E2E_SERVICE_GRPC_PROBE_H_
