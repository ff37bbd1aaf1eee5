#ifndef WEFT_SERVER_WIRE_FORMAT_H_
#define WEFT_SERVER_WIRE_FORMAT_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "server/core/limits.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace weft {

// Undoes gzip or zlib compression. Before the result grows, `allow` is given its new size, and may
// end the work with a failure.
absl::StatusOr<std::string> Inflate(absl::string_view bytes,
                                    absl::FunctionRef<absl::Status(size_t)> allow);

// The same, stopping as soon as the result passes `limit`.
absl::StatusOr<std::string> InflateRequest(absl::string_view bytes, const Limit& limit);

// The binary form of a request in JSON, of the same type as `request`.
absl::StatusOr<std::string> RequestFromJson(absl::string_view json,
                                            const google::protobuf::Message& request);

// The memory that a request of this type will take, known before any of it is spent: many small
// fields grow fifty times as they are decoded. Settings, such as a glossary, weigh more than items,
// since a task also copies and indexes them.
size_t WeighRequest(absl::string_view bytes, const google::protobuf::Message& request);

// The same for a request that is a message already.
size_t WeighRequest(const google::protobuf::Message& request);

// Reads the binary form.
absl::Status DecodeRequest(absl::string_view bytes, google::protobuf::Message& request);

// What the message's arena holds: all but the characters of long strings. Thread-safe.
size_t ArenaBytes(const google::protobuf::Message& message);

}  // namespace weft

#endif  // WEFT_SERVER_WIRE_FORMAT_H_
