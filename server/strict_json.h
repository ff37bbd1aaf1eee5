#ifndef WEFT_SERVER_STRICT_JSON_H_
#define WEFT_SERVER_STRICT_JSON_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace google::protobuf {
class Descriptor;
}  // namespace google::protobuf

namespace weft {

// The binary form of a message of `type`. INVALID_ARGUMENT, naming the place, unless `json` is JSON
// by RFC 8259 and is what the ProtoJSON specification gives that type. Protobuf's own parser takes
// longer than an LM does to answer. It also drops a null in a list, flattens nested lists and joins
// repeated keys, so a batch's results would not line up with its items.
absl::StatusOr<std::string> ProtoJsonToBinary(absl::string_view json,
                                              const google::protobuf::Descriptor& type);

}  // namespace weft

#endif  // WEFT_SERVER_STRICT_JSON_H_
