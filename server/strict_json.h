#ifndef WEFT_SERVER_STRICT_JSON_H_
#define WEFT_SERVER_STRICT_JSON_H_

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace google::protobuf {
class Descriptor;
}  // namespace google::protobuf

namespace weft {

// INVALID_ARGUMENT, naming the place, unless `json` is JSON by RFC 8259 and has the shape that the
// ProtoJSON specification gives `type`. Protobuf's own parser drops a null in a list, flattens
// nested lists and joins repeated keys, so a batch's results would not line up with its items.
absl::Status CheckProtoJson(absl::string_view json, const google::protobuf::Descriptor& type);

}  // namespace weft

#endif  // WEFT_SERVER_STRICT_JSON_H_
