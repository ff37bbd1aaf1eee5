#ifndef WEFT_SERVER_PROTO_JSON_H_
#define WEFT_SERVER_PROTO_JSON_H_

#include <string>

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace weft {

// The ProtoJSON form of a message that holds no well-known type, nor its own. It has the field
// names of the .proto file, and shows zeros and empty lists. To show those, Protobuf's own printer
// first builds a tree of the whole message, which takes over twenty times the memory of the text.
std::string ToProtoJson(const google::protobuf::Message& message);

}  // namespace weft

#endif  // WEFT_SERVER_PROTO_JSON_H_
