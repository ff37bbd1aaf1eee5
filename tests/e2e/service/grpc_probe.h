#ifndef WEFT_TESTS_E2E_SERVICE_GRPC_PROBE_H_
#define WEFT_TESTS_E2E_SERVICE_GRPC_PROBE_H_

#include <string>

// What tests ask of gRPC and Protocol Buffers themselves, kept behind one file.

namespace weft {

// The standard health check: "SERVING", "NOT_SERVING", or what went wrong.
std::string CheckHealth(const std::string& address, const std::string& service = "");

// The bytes of reflection's answer: the file that defines `symbol`, or if that is empty the
// services.
std::string Reflect(const std::string& address, const std::string& symbol);

bool IsJsonObject(const std::string& text);

}  // namespace weft

#endif  // WEFT_TESTS_E2E_SERVICE_GRPC_PROBE_H_
