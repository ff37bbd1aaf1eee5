#ifndef WEFT_SERVER_WIRE_FORMAT_H_
#define WEFT_SERVER_WIRE_FORMAT_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace weft {

// Reads binary Protocol Buffers or their JSON form. Fails with INVALID_ARGUMENT.
absl::Status DecodeRequest(absl::string_view bytes, bool json, google::protobuf::Message& request);

// What a request decoded from `bytes` takes in memory, which for many empty items is far more.
size_t DecodedSize(absl::string_view bytes, const google::protobuf::Message& request);

// JSON has the field names of the .proto file, and shows zeros and empty lists.
absl::StatusOr<std::string> EncodeResponse(const google::protobuf::Message& response, bool json);

}  // namespace weft

#endif  // WEFT_SERVER_WIRE_FORMAT_H_
